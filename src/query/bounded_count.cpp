#include "query/bounded_count.hpp"

#include <algorithm>

#include "number/big.hpp"
#include "number/text.hpp"

namespace sumout {
namespace {

constexpr int kLogDecimals = 12;

Number wide(const Number& value) { return value.rounded(Number::kWideBits); }
Number times(double factor, const Number& value) { return Number::from_double(factor) * wide(value); }

std::vector<Number> parts_of(const Number& value, bool complex) {
  return complex ? std::vector{value.real(), value.imaginary()} : std::vector{value.real()};
}

// A relative error of r moves log10 by less than r / 2, and rounding adds half a unit.
Answer::Magnitude magnitude_of(const Number& value, const Number& error) {
  int decimals = kLogDecimals;
  while (decimals > 0 && power_of_ten(-decimals) * wide(absolute(value)) < error) --decimals;
  return {value.sign() < 0, log10_text(value, decimals)};
}

void write_magnitudes(const BoundedCount& bounded, bool complex, Answer& answer) {
  answer.real = magnitude_of(bounded.value.real(), bounded.error);
  if (complex) answer.imaginary = magnitude_of(bounded.value.imaginary(), bounded.error);
}

}  // namespace

bool supports_digits(const BoundedCount& bounded, int digits, bool complex) {
  return bounded.error.is_zero() || std::ranges::all_of(parts_of(bounded.value, complex), [&](const Number& part) {
           return !part.is_zero() && bounded.error < times(0.49, last_place(part, digits));
         });
}

bool encloses(const BoundedCount& bounded, const Number& exact) {
  if (bounded.error.is_zero())
    return to_rational(bounded.value.real()) == to_rational(exact.real()) &&
           to_rational(bounded.value.imaginary()) == to_rational(exact.imaginary());
  // The comparison uses enough bits for its own roundings to vanish in the bound's margin.
  const std::int64_t gap =
      bounded.value.is_zero() ? 0 : absolute(bounded.value).magnitude() - bounded.error.magnitude();
  const int bits = static_cast<int>(std::max<std::int64_t>(gap, 0)) + 128;
  return absolute(bounded.value.rounded(bits) - exact.rounded(bits)) < bounded.error;
}

void write_rounded(const BoundedCount& bounded, int digits, bool complex, Answer& answer) {
  assert(digits >= 1 && bounded.error.sign() >= 0);
  std::vector<std::string> texts;
  Number unit;
  for (const Number& part : parts_of(bounded.value, complex)) {
    texts.push_back(part.is_zero() ? "0" : scientific_text(part, digits));
    if (!part.is_zero()) unit = std::max(unit, last_place(part, digits));
  }
  answer.count = complex ? complex_text(texts[0], texts[1]) : texts[0];
  // Three digits are within half a percent, so the factor makes their rounding an upward one.
  const Number bound = times(1.006, bounded.error + times(0.5, unit));
  answer.error_bound = bound.is_zero() ? "0" : scientific_text(bound, 3);
  write_magnitudes(bounded, complex, answer);
}

void write_exact(const Number& value, bool as_fraction, bool complex, Answer& answer) {
  answer.count = exact_text(value, as_fraction, complex);
  answer.error_bound = "0";
  write_magnitudes({value, 0}, complex, answer);
}

}  // namespace sumout
