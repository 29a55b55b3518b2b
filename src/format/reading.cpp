#include "format/reading.hpp"

#include "format/bytes.hpp"
#include "format/cnf_meaning.hpp"
#include "format/cnf_syntax.hpp"
#include "format/decompress.hpp"
#include "format/network/networks.hpp"
#include "format/network/uai.hpp"
#include "format/text.hpp"

namespace sumout {

namespace {

CnfFile without(Ignored ignored, CnfFile file, Diagnostics& diagnostics) {
  if (ignored.weights) {
    file.weights.clear();
    file.weight_syntax = CnfFile::WeightSyntax::none;
    file.header.weighted = false;
    if (file.task) file.task = Task{.projected = file.task->projected};
  }
  if (ignored.projection) {
    if (file.first_show_line != 0)
      diagnostics.warn(file.first_show_line, "the shown variables are ignored, as ADDMC does not project");
    file.first_show_line = 0;
    file.header.projected = false;
    if (file.task) file.task->projected = false;
  }
  return file;
}

}  // namespace

Problem parse_problem(std::string bytes, const std::string& name, const ReadOptions& options, Ignored ignored) {
  Diagnostics diagnostics(name, options);
  std::string text = decode_text(decompress(std::move(bytes), name), name, Dashes::kept);
  const Format format = options.format;
  Problem problem;
  if (is_network_text(text, format)) {
    ProblemAccess::data(problem) = parse_network(text, name, format, diagnostics);
  } else {
    text = with_plain_dashes(std::move(text));
    ProblemAccess::data(problem) = interpret_cnf(
        without(ignored, parse_cnf(Scanner(text, name), format, diagnostics), diagnostics), format, diagnostics);
  }
  diagnostics.report();
  return problem;
}

Problem read_problem(const std::string& path, const ReadOptions& options) {
  return parse_problem(read_bytes(path), input_name(path), options);
}

void read_evidence(Problem& network, const std::string& path) {
  if (!network.is_network()) throw UsageError("only a network takes an evidence file");
  const std::string name = input_name(path);
  const std::string text = decode_text(decompress(read_bytes(path), name), name);
  ProblemAccess::Data& data = ProblemAccess::data(network);
  for (const Observation& seen : parse_uai_evidence(Scanner(text, name), data.formula)) data.evidence.push_back(seen);
}

}  // namespace sumout
