#include "problem/weights.hpp"

#include "number/big.hpp"

namespace sumout {

Weights::Weights(const Formula& formula, Arithmetic arithmetic) : formula_(&formula), arithmetic_(arithmetic) {
  by_literal_.reserve(formula.weights.size());
  for (const Number& weight : formula.weights) {
    by_literal_.push_back(arithmetic.convert(weight));
    mixed_ = mixed_ || !weight.is_nonnegative();
    complex_ = complex_ || weight.is_complex();
  }
  if (!arithmetic.is_exact()) return;
  Product divisor;
  for (std::size_t code = 0; code < by_literal_.size(); code += 2) {
    Number& if_true = by_literal_[code];
    Number& if_false = by_literal_[code + 1];
    if (if_true.is_small() && if_false.is_small()) continue;
    const Number common = from_integer(lcm(denominator(if_true), denominator(if_false)));
    if_true *= common;
    if_false *= common;
    divisor.multiply(common);
  }
  divisor_ = divisor.value();
}

Weights Weights::absolute_floats() const {
  Weights result = *this;
  result.arithmetic_ = {Arithmetic::kDouble};
  result.mixed_ = result.complex_ = false;
  for (Number& weight : result.by_literal_) weight = result.arithmetic_.convert(absolute(weight));
  return result;
}

}  // namespace sumout
