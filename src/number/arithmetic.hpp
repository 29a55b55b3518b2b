// The kind of numbers that a count is computed in.
#pragma once

#include <algorithm>

#include "number/number.hpp"

namespace sumout {

struct Arithmetic {
  static constexpr int kExact = 0;
  static constexpr int kDouble = 53;  // Wide floats, and doubles in tables.

  int bits = kExact;
  // Take the heaviest model in place of the sum over all. No weight is negative then.
  bool maximum = false;

  [[nodiscard]] Number add(const Number& a, const Number& b) const { return maximum ? std::max(a, b) : a + b; }
  [[nodiscard]] bool is_exact() const { return bits == kExact; }
  // A weight may be a wide float, which then stands for its exact value. It must pass through here before any
  // operation, or that would round to 63 bits whatever the arithmetic.
  [[nodiscard]] Number convert(const Number& weight) const;
};

}  // namespace sumout
