// A formula's weights in the arithmetic that the methods will use.
#pragma once

#include <vector>

#include "formula/formula.hpp"
#include "number/rounded_count.hpp"

namespace sumout {

// Exact weights are scaled to integers, so that no method pays for a greatest common divisor.
class Weights {
 public:
  Weights(const Formula& formula, Arithmetic arithmetic);

  const Number& operator[](Lit lit) const { return by_literal_[lit.code]; }
  [[nodiscard]] const Number& of(Var var, State state) const { return (*this)[Lit::of(var, state != 0)]; }
  [[nodiscard]] RoundedCount rounded(Var var, State state) const {
    return {of(var, state), is_weighted(var) ? Roundings::of_conversion(false) : Roundings()};
  }
  [[nodiscard]] std::span<const Number> table(std::uint32_t index) const { return table_rows_[index]; }
  // False if the variable's weights are all 1. Converted weights cannot tell: is_one() does not know MPFR's 1.
  [[nodiscard]] bool is_weighted(Var var) const {
    return !formula_->weight(Lit::of(var)).is_one() || !formula_->weight(~Lit::of(var)).is_one();
  }
  // Of the variable's two weights, or their maximum where that takes the place of sums.
  [[nodiscard]] Number sum(Var var) const;
  [[nodiscard]] Arithmetic arithmetic() const { return arithmetic_; }
  [[nodiscard]] Number one() const { return arithmetic_.convert(1); }
  [[nodiscard]] bool any_negative_or_complex() const { return mixed_; }
  [[nodiscard]] bool any_complex() const { return complex_; }
  // The formula's count without its scale, from a method's count under these weights.
  [[nodiscard]] RoundedCount unscaled(const RoundedCount& count) const {
    return divisor_.is_one() ? count : RoundedCount{count.value / divisor_};
  }
  // Like unscaled(), for the count's derivative by a weight of this variable.
  [[nodiscard]] RoundedCount unscaled_derivative(const RoundedCount& derivative, Var var) const;
  // The absolute values as floats. They serve only tables, since sum() still adds the signed weights.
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
