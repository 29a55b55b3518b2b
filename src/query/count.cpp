#include <fmt/format.h>

#include <algorithm>

#include "execute/published.hpp"
#include "execute/solve.hpp"
#include "number/text.hpp"
#include "query/setup.hpp"
#include "simplify/sat.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

constexpr int kDigits = 12;

Outcome count_formula(Formula formula, const Options& options, Arithmetic arithmetic, Budget& budget) {
  if (!asks_for_published_method(options)) return solve(std::move(formula), {options, arithmetic, budget});
  Outcome outcome = count_as_published(formula, options, arithmetic, budget);
  outcome.tally.value *= product_in(arithmetic, formula.scale);
  return outcome;
}

// With positive weights only a formula without models counts 0.
bool has_model(const Formula& formula, const Number& count, Budget& budget) {
  const auto is_positive = [](const Number& weight) { return weight.is_nonnegative() && !weight.is_zero(); };
  if (!count.is_zero()) return true;
  if (std::ranges::all_of(formula.weights, is_positive) && std::ranges::all_of(formula.scale, is_positive))
    return false;
  return is_satisfiable(formula, budget);
}

Answer::Magnitude magnitude_of(const Number& value) { return {value.sign() < 0, log10_text(value, kDigits)}; }

}  // namespace

Answer count(const Problem& problem, const Options& options) {
  check_options(options);
  const auto& [formula, task, format] = ProblemAccess::data(problem);
  Budget budget(options);
  Formula counted = formula_of(problem);
  const Arithmetic arithmetic = first_arithmetic(counted, options);
  const Outcome outcome = count_formula(std::move(counted), options, arithmetic, budget);
  const Number& value = outcome.tally.value;

  Answer answer;
  answer.satisfiable = has_model(formula, value, budget);
  answer.task = task.name();
  if (arithmetic.is_exact()) {
    const bool is_fraction = task.weighted && options.exact;
    answer.notation = is_fraction ? Answer::Notation::fraction : Answer::Notation::integer;
    answer.count = exact_text(value, is_fraction, task.complex);
  } else {
    answer.notation = Answer::Notation::double_float;
    answer.count = scientific_text(value.real(), kDigits);
    if (task.complex) answer.count = complex_text(answer.count, scientific_text(value.imaginary(), kDigits));
  }
  answer.real = magnitude_of(value.real());
  if (task.complex) answer.imaginary = magnitude_of(value.imaginary());
  answer.width = static_cast<int>(outcome.width);
  answer.engine = outcome.engines.empty() ? "none" : fmt::format("{}", fmt::join(outcome.engines, "+"));
  return answer;
}

}  // namespace sumout
