#include "number/log_bounds.hpp"

#include <cassert>
#include <numbers>

namespace sumout {

double log_of(const Number& value) {
  assert(value.is_nonnegative());
  if (value.is_zero()) return -HUGE_VAL;
  const Number wide = value.rounded(Number::kWideBits);
  const std::int64_t exponent = wide.magnitude() - 1;
  return std::log(wide.to_double(exponent)) + static_cast<double>(exponent) * std::numbers::ln2;
}

double log_sum(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == -HUGE_VAL ? a : a + std::log1p(std::exp(b - a));
}

// The margin covers the making of the logarithm, and its later conversion to base 10.
LogBounds LogBounds::around(double log, double error) {
  constexpr double kMargin = 0x1p-49;
  assert(!std::isnan(log) && error >= 0);
  if (std::isinf(log)) return {log, log};
  const double distance = error + kMargin * (1 + std::abs(log) + error);
  return {log - distance, log + distance};
}

LogBounds LogBounds::of(const RoundedCount& count) {
  return around(log_of(count.value), 0x1p-52 * static_cast<double>(count.roundings.doubles) +
                                         0x1p-62 * static_cast<double>(count.roundings.others));
}

LogBounds LogBounds::operator*(const LogBounds& other) const {
  if (upper == -HUGE_VAL || other.upper == -HUGE_VAL) return around(-HUGE_VAL);
  return {std::nextafter(lower + other.lower, -HUGE_VAL), std::nextafter(upper + other.upper, HUGE_VAL)};
}

}  // namespace sumout
