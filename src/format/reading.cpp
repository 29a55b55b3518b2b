#include "format/reading.hpp"

#include "format/bif.hpp"
#include "format/bytes.hpp"
#include "format/cnf_meaning.hpp"
#include "format/cnf_syntax.hpp"
#include "format/decompress.hpp"
#include "format/text.hpp"
#include "format/uai.hpp"

namespace sumout {

namespace {

// Automatic if the text is no network.
Format network_format(Scanner ahead) {
  ahead.next_word();
  if (ahead.accept("markov") || ahead.accept("bayes")) return Format::uai;
  const std::string_view word = ahead.peek_word();
  const std::string_view first = word.substr(0, word.find_first_of("{(\""));
  const bool is_bif = first == "network" || first == "variable" || first == "probability" || word.starts_with("//") ||
                      word.starts_with("/*");
  return is_bif ? Format::bif : Format::automatic;
}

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
  const std::string text = decode_text(decompress(std::move(bytes), name), name);
  const Scanner scanner(text, name);
  if (text.starts_with("<?xml")) scanner.fail("XML is not read; save a network as BIF or UAI");
  const Format format = options.format == Format::automatic ? network_format(scanner) : options.format;
  Problem problem;
  ProblemAccess::data(problem) =
      format == Format::uai ? parse_uai(scanner, diagnostics)
      : format == Format::bif
          ? parse_bif(scanner, diagnostics)
          : interpret_cnf(without(ignored, parse_cnf(scanner, format, diagnostics), diagnostics), format, diagnostics);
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
