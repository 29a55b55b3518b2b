#include "format/cnf/meaning.hpp"

#include <algorithm>
#include <unordered_map>

#include "format/dialect.hpp"
#include "format/text.hpp"
#include "number/big.hpp"

namespace sumout {
namespace {

using Weight = CnfFile::Weight;
using WeightSyntax = CnfFile::WeightSyntax;

bool is_negated(const Weight& weight) { return !weight.lit.positive(); }

Format recognise_format(const CnfFile& file) {
  const bool header_of_2020 = file.header.weighted || file.header.projected;
  switch (file.weight_syntax) {
    case WeightSyntax::c_p_weight: return Format::mcc;
    case WeightSyntax::c_weights: return Format::minic2d;
    case WeightSyntax::w:
      return header_of_2020 || std::ranges::any_of(file.weights, is_negated) ? Format::mcc2020 : Format::cachet;
    case WeightSyntax::none: break;
  }
  return header_of_2020 ? Format::mcc2020 : Format::mcc;
}

WeightSyntax weight_syntax_of(Format format) {
  if (format == Format::mcc) return WeightSyntax::c_p_weight;
  return format == Format::minic2d ? WeightSyntax::c_weights : WeightSyntax::w;
}

void check_format(const CnfFile& file, Format format, Diagnostics& diagnostics) {
  if (file.weights.empty()) {
    if (format == Format::minic2d) diagnostics.warn(0, "there is no 'c weights' line, so every weight is 1");
    return;
  }
  if (file.weight_syntax != weight_syntax_of(format)) {
    diagnostics.fail(file.weights.front().line, "the format {} has no '{}' lines; this file looks like {}",
                     name_of(format), name_of(file.weight_syntax), name_of(recognise_format(file)));
  }
  if (format != Format::cachet) return;
  if (const auto negated = std::ranges::find_if(file.weights, is_negated); negated != file.weights.end()) {
    diagnostics.fail(negated->line, "the format cachet weighs variables, not the literal {}; this file looks like {}",
                     negated->lit.dimacs(), name_of(Format::mcc2020));
  }
}

Task choose_task(const CnfFile& file, Format format, Diagnostics& diagnostics) {
  const bool has_show_line = file.first_show_line != 0;
  if (!file.task) {
    if (file.header.projected && !has_show_line) {
      diagnostics.warn(file.header.line, "the header asks for projection, but no variable is shown");
    }
    return {.weighted = !file.weights.empty() || file.header.weighted || format == Format::cachet,
            .projected = has_show_line || file.header.projected};
  }
  const Task task = *file.task;
  if (!task.weighted && !file.weights.empty()) {
    diagnostics.warn(file.weights.front().line, "the weights are ignored, as the task is {}", task.name());
  }
  if (!task.projected && has_show_line) {
    diagnostics.warn(file.first_show_line, "the shown variables are ignored, as the task is {}", task.name());
  }
  return task;
}

// The task decides how the answer is written, so it must be able to hold the numbers that enter the count.
void widen_task(const CnfFile& file, ProblemAccess::Data& data, Diagnostics& diagnostics) {
  const Formula& formula = data.formula;
  const auto counts_as_complex = [&](const Weight& weight) { return formula.weight(weight.lit).is_complex(); };
  if (!std::ranges::all_of(formula.scale, is_natural)) data.task.weighted = true;
  if (std::ranges::any_of(formula.scale, &Number::is_complex) || std::ranges::any_of(file.weights, counts_as_complex)) {
    data.task.complex = true;
  }
  if (file.task && file.task->name() != data.task.name()) {
    diagnostics.warn(file.task_line, "the task {} cannot hold this file's numbers, and becomes {}", file.task->name(),
                     data.task.name());
  }
}

void hide_all_but(const std::vector<CnfFile::Shown>& shown, Formula& formula) {
  std::ranges::fill(formula.quantifiers, Quantifier::existential);
  for (const CnfFile::Shown& entry : shown) formula.quantifiers[entry.var] = Quantifier::summed;
}

// A comment that starts with a number may be prose. So it gives a name of several words only in a file that names most
// of its variables.
std::vector<std::string> variable_names(const CnfFile& file, Diagnostics& diagnostics) {
  const Var variables = file.header.variables;
  const bool names_most = 2 * file.numbered_comments > variables;
  std::vector<std::string> names;
  std::uint64_t undeclared_line = UINT64_MAX;
  for (const auto& [var, name] : file.names) {
    if (var >= variables && name.line != 0) undeclared_line = std::min(undeclared_line, name.line);
    const std::string& text = names_most || name.line != 0 ? name.text : name.word;
    if (var >= variables || text.empty()) continue;
    if (names.empty()) diagnostics.intake().keep(variables * sizeof(std::string));
    names.resize(variables);
    names[var] = printable(text);
  }
  if (undeclared_line != UINT64_MAX)
    diagnostics.warn(undeclared_line, "the name is ignored, as its variable is not declared");
  return names;
}

bool is_probability(const Number& weight, const Number& complement) {
  return weight.is_nonnegative() && complement.is_nonnegative();
}

// Gives a formula the weights of a file, and those that the dialect implies.
class Weigher {
 public:
  Weigher(const std::vector<Weight>& weights, Formula& formula, Diagnostics& diagnostics)
      : weights_(weights), formula_(formula), diagnostics_(diagnostics), given_(formula.weights.size()) {}

  // `may_be_waps` says that the format is mcc2020 only by its weight lines, which the sampler WAPS shares.
  void weigh(Format format, bool may_be_waps) {
    for (const Weight& weight : weights_) set(weight);
    for (const Weight& weight : weights_) {
      if (formula_.is_hidden(weight.lit.var())) {
        ignore(weight);
      } else if (!given_[(~weight.lit).code]) {
        if (format == Format::mcc) complete_as_mcc(weight);
        if (format == Format::cachet) complete_as_cachet(weight);
        if (may_be_waps && !weight.value.is_zero()) refuse_lone(weight);
      }
    }
    if (format == Format::cachet) halve_the_rest();
  }

 private:
  struct Hash {
    std::size_t operator()(const Number& number) const { return number.hash(); }
  };

  void set(const Weight& weight) {
    assert(weight.lit.code < given_.size() && weight.value.is_exact());
    if (given_[weight.lit.code] && formula_.weight(weight.lit) != weight.value) {
      diagnostics_.fail(weight.line, "literal {} has a different weight on line {}", weight.lit.dimacs(),
                        std::ranges::find(weights_, weight.lit, &Weight::lit)->line);
    }
    assign(weight.lit, weight.value);
  }

  void ignore(const Weight& weight) {
    diagnostics_.warn(weight.line, "the weight of literal {} is ignored, as its variable is not shown",
                      weight.lit.dimacs());
    assign(weight.lit, 1);
  }

  void complete_as_mcc(const Weight& weight) {
    const int literal = weight.lit.dimacs();
    const Number& rest = complement(weight.value);
    if (!is_probability(weight.value, rest)) {
      diagnostics_.fail(weight.line, "literal {} has a weight outside 0..1, so literal {} needs a weight too", literal,
                        -literal);
    }
    diagnostics_.warn(weight.line, "literal {} has no weight, and gets 1 minus that of literal {}", -literal, literal);
    assign(~weight.lit, rest);
  }

  void complete_as_cachet(const Weight& weight) {
    if (weight.value == -1) {
      assign(weight.lit, 1);
      assign(~weight.lit, 1);
      return;
    }
    const Number& rest = complement(weight.value);
    if (!is_probability(weight.value, rest)) {
      diagnostics_.warn(weight.line, "the weight P of variable {} is outside 0..1; its negation still gets 1 - P",
                        weight.lit.dimacs());
    }
    assign(~weight.lit, rest);
  }

  [[noreturn]] void refuse_lone(const Weight& weight) const {
    diagnostics_.fail(weight.line,
                      "literal {} has no weight, and gets 1 minus that of literal {} in WAPS but 1 in the format of "
                      "2020; give it a weight, or use --format mcc2020",
                      -weight.lit.dimacs(), weight.lit.dimacs());
  }

  void halve_the_rest() {
    const Number half = Number(1) / 2;
    for (Var var = 0; var < formula_.variables(); ++var) {
      if (given_[Lit::of(var).code] || formula_.is_hidden(var)) continue;
      assign(Lit::of(var), half);
      assign(~Lit::of(var), half);
    }
  }

  void assign(Lit lit, const Number& weight) {
    formula_.weights[lit.code] = weight;
    given_[lit.code] = true;
  }

  const Number& complement(const Number& weight) {
    const auto [entry, is_new] = complements_.try_emplace(weight);
    if (is_new) {
      constexpr std::size_t kEntryBytes = 2 * sizeof(Number) + 48;  // With its node and its bucket.
      entry->second = Number(1) - weight;
      diagnostics_.intake().keep(kEntryBytes + entry->second.boxed_bytes());
    }
    return entry->second;
  }

  const std::vector<Weight>& weights_;
  Formula& formula_;
  Diagnostics& diagnostics_;
  std::vector<bool> given_;  // By literal code.
  std::unordered_map<Number, Number, Hash> complements_;
};

}  // namespace

ProblemAccess::Data interpret_cnf(CnfFile file, Format format, Diagnostics& diagnostics) {
  const bool is_named = format != Format::automatic;
  if (!is_named) format = recognise_format(file);
  const bool may_be_waps = !is_named && format == Format::mcc2020 && !file.header.weighted && !file.header.projected;
  check_format(file, format, diagnostics);
  const Task task = choose_task(file, format, diagnostics);

  diagnostics.intake().keep(file.header.variables * (2 * sizeof(Number) + sizeof(Quantifier)));
  ProblemAccess::Data data{Formula(file.header.variables), task, format};
  data.formula.clauses = std::move(file.clauses);
  data.formula.xors = std::move(file.xors);
  data.formula.scale = std::move(file.scale);
  data.has_prefix = file.hidden.has_value();
  if (task.projected) hide_all_but(file.shown, data.formula);
  std::vector<bool> is_listed(file.maximised.empty() ? 0 : file.header.variables);
  for (const auto& [line, var] : file.maximised) {
    if (!is_listed[var]) data.maximised.push_back(var);
    is_listed[var] = true;
    data.formula.quantifiers[var] = Quantifier::summed;
  }
  if (task.weighted) Weigher(file.weights, data.formula, diagnostics).weigh(format, may_be_waps);
  widen_task(file, data, diagnostics);
  data.names = variable_names(file, diagnostics);
  return data;
}

}  // namespace sumout
