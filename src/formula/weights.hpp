// A formula's weights in the arithmetic that the engines will use.
#pragma once

#include <vector>

#include "formula/formula.hpp"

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

// Exact weights are scaled to integers, so that no engine pays for a greatest common divisor.
class Weights {
 public:
  Weights(const Formula& formula, Arithmetic arithmetic);

  const Number& operator[](Lit lit) const { return by_literal_[lit.code]; }
  [[nodiscard]] const Number& of(Var var, State state) const { return (*this)[Lit::of(var, state != 0)]; }
  [[nodiscard]] std::span<const Number> table(std::uint32_t factor) const { return table_rows_[factor]; }
  // False if the variable's weights are all 1, as in a tabular formula. Converted weights cannot tell: is_one() does
  // not know MPFR's 1.
  [[nodiscard]] bool is_weighted(Var var) const {
    return !formula_->weight(Lit::of(var)).is_one() || !formula_->weight(~Lit::of(var)).is_one();
  }
  // Of the variable's two weights.
  [[nodiscard]] Number sum(Var var) const;
  [[nodiscard]] Arithmetic arithmetic() const { return arithmetic_; }
  [[nodiscard]] Number one() const { return arithmetic_.convert(1); }
  [[nodiscard]] bool any_negative_or_complex() const { return mixed_; }
  [[nodiscard]] bool any_complex() const { return complex_; }
  // The formula's count without its scale, from an engine's count under these weights.
  [[nodiscard]] Number unscaled(const Number& count) const { return divisor_.is_one() ? count : count / divisor_; }
  // The same for the count's derivative by a weight of this variable.
  [[nodiscard]] Number unscaled_derivative(const Number& derivative, Var var) const;
  // The same weights as floats without their signs, for tables only: sum() does not follow.
  [[nodiscard]] Weights absolute_floats() const;

 private:
  const Formula* formula_;
  std::vector<Number> by_literal_;
  Lists<Number> table_rows_;
  Number divisor_ = 1;
  Arithmetic arithmetic_;
  bool mixed_ = false;
  bool complex_ = false;
};

}  // namespace sumout
