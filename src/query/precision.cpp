#include "query/precision.hpp"

#include <algorithm>
#include <cmath>

#include "control/shortage.hpp"
#include "method/solve.hpp"
#include "query/setup.hpp"
#include "relax/bounds.hpp"
#include "sat/sat.hpp"

namespace sumout {
namespace {

// The arithmetic to try next. If the value is well above its error, their ratio tells how many bits are missing. If
// not, the count may be exactly 0, which only exact arithmetic can prove.
Arithmetic raised(const Proven& last, int raises, int digits, bool complex) {
  assert(!last.arithmetic.is_exact());
  const auto& [value, error] = last.bounded;
  const Number smaller = complex ? std::min(absolute(value.real()), absolute(value.imaginary())) : absolute(value);
  const bool stands_out = error * 2 < smaller;
  if (raises >= (stands_out ? 3 : 1)) return {};
  const auto wanted = static_cast<int>(std::ceil(digits * std::log2(10))) + 3;
  if (!stands_out) return {last.arithmetic.bits + wanted + 256};
  const std::int64_t missing = wanted - (smaller.magnitude() - error.magnitude());
  if (last.counted.count.roundings.doubles > last.counted.count.roundings.others / 64 && missing <= 6)
    return {Number::kWideBits};
  return {std::max(last.arithmetic.bits, Number::kWideBits) + static_cast<int>(std::max<std::int64_t>(missing, 0)) +
          32};
}

}  // namespace

Proven count_until_proven(const Formula& formula, const Counter& counter, const Options& options, Budget& budget) {
  const bool complex = has_complex_weight(formula);
  const bool cancels = !is_nonnegative(formula);
  const Arithmetic first = first_arithmetic(formula, options);
  Proven result{{}, {}, first, first.is_exact()};
  // A weight with no residue is an error even if no model has it.
  if (first.modulus != 0) {
    for (const std::span<const Number> numbers : {std::span(formula.weights), std::span(formula.scale)}) {
      for (const Number& number : numbers) std::ignore = first.convert(number);
    }
    budget.fact("the count is modulo {}", first.modulus);
  }
  std::optional<Number> size;  // The count under absolute weights, to within the margin of relative_error().
  for (int raises = 0;; ++raises) {
    result.counted = counter(result.arithmetic, false);
    Number& value = result.counted.count.value;
    if (first.modulus != 0) value = first.convert(value);
    result.bounded = {value, 0};
    if (result.arithmetic.is_exact()) return result;
    if (!size) size = cancels ? counter({Arithmetic::kDouble}, true).count.value : value.rounded(Number::kWideBits);
    result.bounded.error = result.counted.count.roundings.relative_error(result.arithmetic, complex) * *size;
    if (supports_digits(result.bounded, options.digits, complex)) return result;
    result.arithmetic = raised(result, raises, options.digits, complex);
    budget.fact("too few digits are proven; counting again {}",
                result.arithmetic.is_exact() ? "exactly" : fmt::format("with {} bits", result.arithmetic.bits));
  }
}

Proven count_until_proven(const Formula& formula, const Counted& first, const Context& context) {
  assert(is_nonnegative(formula));
  const Counter counter = [&](Arithmetic arithmetic, bool /*under_sizes*/) {
    if (arithmetic.bits == context.arithmetic.bits) return first;
    return count_formula(formula, {context.options, arithmetic, context.budget});
  };
  return count_until_proven(formula, counter, context.options, context.budget);
}

Answer answer_of(const Proven& proven, Task task, const Options& options) {
  Answer answer;
  answer.satisfiable = !proven.bounded.value.is_zero();
  answer.task = task.name();
  answer.width = static_cast<int>(proven.counted.width);
  answer.engine = proven.counted.methods.text();
  if (proven.is_exact) {
    const bool as_fraction = task.weighted && options.exact && options.modulus == 0;
    answer.notation = as_fraction ? Answer::Notation::fraction : Answer::Notation::integer;
    write_exact(proven.bounded.value, as_fraction, task.complex, answer);
  } else {
    const bool doubles = proven.arithmetic.bits == Arithmetic::kDouble;
    answer.notation = doubles ? Answer::Notation::double_float : Answer::Notation::big_float;
    write_rounded(proven.bounded, options.digits, task.complex, answer);
  }
  if (options.modulus != 0) {
    answer.modulus = options.modulus;
    answer.real.log10 = "nan";
    answer.imaginary.reset();
  }
  return answer;
}

Answer answer_of(const Proven& proven, const Problem& problem, const Formula& formula, const Options& options,
                 Budget& budget) {
  Answer answer = answer_of(proven, ProblemAccess::data(problem).task, options);
  const auto is_positive = [](const Number& weight) { return weight.is_nonnegative() && !weight.is_zero(); };
  if (answer.satisfiable) return answer;
  if (options.modulus == 0 && (problem.is_network() || all_weights(formula, is_positive))) return answer;
  if (formula.factors() == formula.clauses_and_xors() && !problem.is_network()) {
    answer.satisfiable = is_satisfiable(formula, budget);
    return answer;
  }
  Formula plain = formula;
  std::ranges::fill(plain.weights, 1);
  if (!problem.is_network()) plain.scale.clear();
  answer.satisfiable = !count_formula(std::move(plain), {options, {Arithmetic::kDouble}, budget}).count.value.is_zero();
  return answer;
}

Answer product_of(std::vector<Number> factors, Task task, const Options& options, Budget& budget) {
  Formula product;
  product.scale = std::move(factors);
  const Counter counter = [&](Arithmetic arithmetic, bool) {
    return Counted{RoundedCount::of_product(product.scale, arithmetic)};
  };
  return answer_of(count_until_proven(product, counter, options, budget), task, options);
}

// The budget may have ended, so this has one of its own.
void narrow_quickly(const Formula& formula, Budget& budget) {
  constexpr std::size_t kMostQuickWeights = 1'000'000;
  constexpr std::size_t kMostQuickLiterals = 2'000'000;
  constexpr double kQuickSeconds = 0.4;
  assert(is_nonnegative(formula));
  if (formula.weights.size() + formula.table_rows.items().size() > kMostQuickWeights) return;
  const MeterScope unlimited(nullptr);
  const LogBounds scale = LogBounds::of_product(formula.scale);
  budget.outlook().narrow(scale * free_bounds(formula));
  if (!formula.is_boolean() || formula.literals() > kMostQuickLiterals) return;
  Options limits;
  limits.threads = 1;
  limits.memory = budget.memory_left() + 1;
  Budget own(limits);
  finishes_within(kQuickSeconds, own, [&] { budget.outlook().narrow(scale * gate_bounds(formula, own)); });
}

Stopped with_bounds(const Stopped& stopped, const Formula& formula, Budget& budget) {
  if (!is_nonnegative(formula)) return stopped;
  narrow_quickly(formula, budget);
  return {stopped.reason(), stopped.what(), budget.outlook().bounds()};
}

}  // namespace sumout
