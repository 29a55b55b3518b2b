#include "format/cnf.hpp"

#include "format/bytes.hpp"
#include "format/cnf_meaning.hpp"
#include "format/cnf_syntax.hpp"
#include "format/decompress.hpp"
#include "format/text.hpp"

namespace sumout {

Problem parse_problem(std::string bytes, const std::string& name, const ReadOptions& options) {
  Diagnostics diagnostics(name, options);
  const std::string text = decode_text(decompress(std::move(bytes), name), name);
  CnfFile file = parse_cnf(Scanner(text, name), options.format, diagnostics);
  Problem problem;
  ProblemAccess::data(problem) = interpret_cnf(std::move(file), options.format, diagnostics);
  diagnostics.report();
  return problem;
}

Problem read_problem(const std::string& path, const ReadOptions& options) {
  return parse_problem(read_bytes(path), input_name(path), options);
}

}  // namespace sumout
