#include "front/reading.hpp"

#include "format/bytes.hpp"
#include "format/circuit/nnf_meaning.hpp"
#include "format/cnf/meaning.hpp"
#include "format/cnf/syntax.hpp"
#include "format/decompress.hpp"
#include "format/network/networks.hpp"
#include "format/network/uai.hpp"
#include "format/opb/opb.hpp"
#include "format/text.hpp"
#include "formula/size_limits.hpp"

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

// Comments, and the lines that may precede a header, start with these.
bool starts_like_cnf(std::string_view text) {
  Scanner scanner(text, {});
  return scanner.next_word() &&
         std::string_view("cpvw").find(Scanner::to_lower(scanner.peek())) != std::string_view::npos;
}

bool has_header(std::string_view text) {
  for (Scanner ahead(text, {}); ahead.next_line(); ahead.rest_of_line()) {
    if (ahead.accept("p")) return true;
  }
  return false;
}

// CNF and circuits are read a few lines at a time. The text of a network or of OPB is held whole.
ProblemAccess::Data parse_text(TextStream& text, const ReadOptions& options, Ignored ignored,
                               Diagnostics& diagnostics) {
  const Format format = options.format;
  if (format == Format::nnf || (format == Format::automatic && is_nnf_text(text.window()))) {
    NnfFile file = parse_nnf(text, diagnostics);
    if (!file.declares_variables) file.variables = std::max(file.variables, static_cast<Var>(options.variables));
    return interpret_nnf(file, diagnostics);
  }
  // What else comes first may be a long comment in front of a network.
  if (!starts_like_cnf(text.window())) text.extend_to_end();
  if (is_network_text(text.window(), format)) {
    text.extend_to_end();
    return parse_network(text.window(), diagnostics.name(), format, diagnostics);
  }
  text.make_dashes_plain();
  if (format == Format::opb || (format == Format::automatic && is_opb_text(text.window()))) {
    text.extend_to_end();
    OpbFile file = parse_opb(text.window(), diagnostics);
    ProblemAccess::Data data =
        interpret_cnf(without(ignored, std::move(file.rest), diagnostics), Format::mcc, diagnostics);
    data.format = Format::opb;
    data.formula.linears = std::move(file.linears);
    data.names = std::move(file.names);
    return data;
  }
  return interpret_cnf(without(ignored, parse_cnf(text, format, diagnostics), diagnostics), format, diagnostics);
}

Problem parse_source(std::unique_ptr<ByteSource> bytes, const ReadOptions& options, Ignored ignored,
                     Diagnostics& diagnostics) {
  if (options.variables < 0 || options.variables > kMaxVariables)
    throw UsageError(fmt::format("the number of variables must be from 0 to {}", kMaxVariables));
  TextStream text(std::move(bytes), diagnostics.name(), diagnostics.intake().budget());
  Problem problem;
  try {
    ProblemAccess::data(problem) = parse_text(text, options, ignored, diagnostics);
  } catch (const InputError&) {
    text.verify_rest();  // Damage to compressed data shows first as nonsense, and is the better explanation.
    throw;
  }
  text.verify_rest();  // The parser may have stopped at an end mark.
  if (options.variables != 0 && options.variables != problem.variables())
    diagnostics.fail(0, "this file has {} variables, and not the {} that were given", problem.variables(),
                     options.variables);
  diagnostics.report();
  return problem;
}

struct WeightsFile {
  ProblemAccess::Data data;
  bool has_header;
  bool has_weights;
  std::vector<bool> is_weighed;  // By variable of the problem.
};

// Without a header, the file has so many variables.
WeightsFile read_weights_file(const std::string& path, int variables, const ReadOptions& options) {
  const std::string name = input_name(path);
  Diagnostics diagnostics(name, options);
  Budget& budget = diagnostics.intake().budget();
  TextStream given(open_file(path, budget), name, budget);
  given.extend_to_end();
  if (is_nnf_text(given.window()) || is_network_text(given.window(), Format::automatic) || is_opb_text(given.window()))
    diagnostics.fail(0, "weights must come from a file in CNF");
  const bool is_whole = has_header(given.window());
  // Weights may precede the header, so one at the end leaves the lines' numbers as they are.
  const std::string completed = is_whole ? "" : fmt::format("{}\np cnf {} 0\n", given.window(), variables);
  TextStream text(open_memory(is_whole ? given.window() : completed), name, budget);
  text.make_dashes_plain();
  const Format format = options.format == Format::opb ? Format::automatic : options.format;
  CnfFile file = parse_cnf(text, format, diagnostics);
  const bool has_weights = !file.weights.empty() && (!file.task || file.task->weighted);
  std::vector<bool> is_weighed(variables);
  for (const auto& weight : file.weights) {
    if (weight.lit.var() < is_weighed.size()) is_weighed[weight.lit.var()] = true;
  }
  WeightsFile result{interpret_cnf(std::move(file), format, diagnostics), is_whole, has_weights, std::move(is_weighed)};
  diagnostics.report();
  return result;
}

// A file with no weight can still give a problem that has none its variables, names, projection or multiplier.
void refuse_if_weightless(const WeightsFile& file, const Formula& formula, const std::string& name) {
  if (file.has_weights) return;
  if (!std::ranges::all_of(formula.weights, &Number::is_one))
    throw InputError(name, 0, "this file has no weight, and would only drop those of the formula");
  const ProblemAccess::Data& given = file.data;
  if (!file.has_header && !given.task.projected && given.formula.scale.empty() && given.names.empty())
    throw InputError(name, 0, "this file has no weight; one is written like 'c p weight 3 0.25 0'");
}

// A few lines may be meant to change some weights, or to replace them all.
void refuse_if_partial(const WeightsFile& file, const Formula& formula, const std::string& name) {
  for (Var var = 0; var < formula.variables() && !file.has_header; ++var) {
    const bool has_weight = !formula.weight(Lit::of(var)).is_one() || !formula.weight(~Lit::of(var)).is_one();
    if (!has_weight || file.is_weighed[var] || formula.is_hidden(var)) continue;
    throw InputError(name, 0,
                     fmt::format("this file replaces all weights, but has none for variable {}, which the formula "
                                 "weighs; add its weights, or the header 'p cnf {} 0' to drop them",
                                 var + 1, formula.variables()));
  }
}

}  // namespace

Problem parse_problem(std::string_view bytes, const std::string& name, const ReadOptions& options, Ignored ignored) {
  Diagnostics diagnostics(name, options);
  return parse_source(open_memory(bytes), options, ignored, diagnostics);
}

Problem read_problem(const std::string& path, const ReadOptions& options, Ignored ignored) {
  const std::string name = input_name(path);
  Diagnostics diagnostics(name, options);
  return parse_source(open_file(path, diagnostics.intake().budget()), options, ignored, diagnostics);
}

Problem read_problem(const std::string& path, const ReadOptions& options) { return read_problem(path, options, {}); }

void read_weights(Problem& problem, const std::string& path, const ReadOptions& options) {
  if (problem.is_network()) throw UsageError("a network has tables, and takes no weights");
  const std::string name = input_name(path);
  const WeightsFile file = read_weights_file(path, problem.variables(), options);
  ProblemAccess::Data& data = ProblemAccess::data(problem);
  Formula& formula = data.formula;
  const ProblemAccess::Data& given = file.data;
  const Var variables = given.formula.variables();
  const bool may_add_variables = data.circuit && options.variables == 0;
  if (may_add_variables ? variables < formula.variables() : variables != formula.variables()) {
    throw InputError(
        name, 0, fmt::format("its header has {} variables, but the problem has {}", variables, formula.variables()));
  }
  refuse_if_weightless(file, formula, name);
  refuse_if_partial(file, formula, name);
  formula.weights = given.formula.weights;
  const bool keeps_scale = given.formula.scale.empty() && !formula.scale.empty();
  if (!keeps_scale) formula.scale = given.formula.scale;
  if (given.task.projected) formula.quantifiers = given.formula.quantifiers;
  formula.quantifiers.resize(variables, data.task.projected ? Quantifier::existential : Quantifier::summed);
  if (!given.names.empty()) data.names = given.names;
  data.index = {};
  if (!data.names.empty()) data.names.resize(variables);
  data.task = {given.task.weighted || (keeps_scale && data.task.weighted), given.task.projected || data.task.projected,
               given.task.complex || (keeps_scale && data.task.complex)};
}

std::vector<int> read_query(const Problem& problem, const std::string& path) {
  const std::string name = input_name(path);
  const std::string text = decode_text(decompress(read_bytes(path), name), name);
  std::vector<int> variables;
  for (const Var var : parse_uai_query(Scanner(text, name), problem.variables(), problem.is_network() ? 0 : 1))
    variables.push_back(static_cast<int>(var) + 1);
  return variables;
}

void read_evidence(Problem& network, const std::string& path) {
  if (!network.is_network()) throw UsageError("only a network takes an evidence file");
  const std::string name = input_name(path);
  const std::string text = decode_text(decompress(read_bytes(path), name), name);
  ProblemAccess::Data& data = ProblemAccess::data(network);
  for (const Observation& seen : parse_uai_evidence(Scanner(text, name), data.formula)) data.evidence.push_back(seen);
}

}  // namespace sumout
