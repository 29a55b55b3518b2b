#include "query/precision.hpp"

#include <algorithm>
#include <cmath>

#include "query/setup.hpp"

namespace sumout {
namespace {

// If the value stands out from its error, the bits that are missing can be read off. If not, it may be a true 0.
Arithmetic raised(const Proven& last, int raises, int digits, bool complex) {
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
  const bool cancels = !all_weights(formula, [](const Number& weight) { return weight.is_nonnegative(); });
  const Arithmetic first = first_arithmetic(formula, options);
  Proven result{{}, {}, first, first.is_exact()};
  std::optional<Number> size;  // The count under absolute weights, to within the margin of relative_error().
  for (int raises = 0;; ++raises) {
    result.counted = counter(result.arithmetic, false);
    const Number& value = result.counted.count.value;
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

Answer answer_of(const Proven& proven, Task task, const Options& options) {
  Answer answer;
  answer.satisfiable = !proven.bounded.value.is_zero();
  answer.task = task.name();
  answer.width = static_cast<int>(proven.counted.width);
  answer.engine = proven.counted.engines.names();
  if (proven.is_exact) {
    const bool as_fraction = task.weighted && options.exact;
    answer.notation = as_fraction ? Answer::Notation::fraction : Answer::Notation::integer;
    write_exact(proven.bounded.value, as_fraction, task.complex, answer);
  } else {
    const bool doubles = proven.arithmetic.bits == Arithmetic::kDouble;
    answer.notation = doubles ? Answer::Notation::double_float : Answer::Notation::big_float;
    write_rounded(proven.bounded, options.digits, task.complex, answer);
  }
  return answer;
}

}  // namespace sumout
