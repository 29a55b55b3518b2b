#include "formula/weights.hpp"

#include "number/big.hpp"

namespace sumout {

namespace {

// The least positive integer that makes all these exact numbers integers.
Number common_denominator(std::span<const Number> numbers) {
  if (std::ranges::all_of(numbers, &Number::is_small)) return 1;
  mpz_class common = 1;
  for (const Number& number : numbers) common = mpz_class(lcm(common, denominator(exact_value(number))));
  return from_integer(common);
}

}  // namespace

Weights::Weights(const Formula& formula, Arithmetic arithmetic)
    : formula_(&formula), table_rows_(formula.table_rows), arithmetic_(arithmetic) {
  assert(formula.weights.size() == 2 * std::size_t{formula.variables()});
  by_literal_.reserve(formula.weights.size());
  for (const Number& weight : formula.weights) {
    by_literal_.push_back(arithmetic.convert(weight));
    mixed_ = mixed_ || !weight.is_nonnegative();
    complex_ = complex_ || weight.is_complex();
  }
  for (Number& row : table_rows_.items()) row = arithmetic.convert(row);
  if (!arithmetic.is_exact()) return;
  Product<Number> divisor;
  const auto make_whole = [&](std::span<Number> numbers) {
    const Number common = common_denominator(numbers);
    for (Number& number : numbers) number *= common;
    divisor.multiply(common);
  };
  for (std::size_t code = 0; code < by_literal_.size(); code += 2) make_whole(std::span(by_literal_).subspan(code, 2));
  for (std::uint32_t table = 0; table < table_rows_.size(); ++table) make_whole(table_rows_[table]);
  divisor_ = divisor.value();
}

// Exact weights are added before they are rounded, so that p and 1 - p give exactly 1.
Number Weights::sum(Var var) const {
  const Number& if_true = formula_->weight(Lit::of(var));
  const Number& if_false = formula_->weight(~Lit::of(var));
  if (formula_->is_maximised(var)) return std::max(of(var, 1), of(var, 0));
  if (arithmetic_.is_exact() || !if_true.is_exact() || !if_false.is_exact())
    return arithmetic_.add(of(var, 1), of(var, 0));
  return arithmetic_.convert(arithmetic_.add(if_true, if_false));
}

RoundedCount Weights::unscaled_derivative(const RoundedCount& derivative, Var var) const {
  if (divisor_.is_one()) return derivative;
  return unscaled({derivative.value * common_denominator(std::span(formula_->weights).subspan(Lit::of(var).code, 2))});
}

Weights Weights::absolute_floats() const {
  Weights result = *this;
  result.arithmetic_ = {Arithmetic::kDouble};
  result.mixed_ = result.complex_ = false;
  for (Number& weight : result.by_literal_) weight = result.arithmetic_.convert(absolute(weight));
  for (Number& row : result.table_rows_.items()) row = result.arithmetic_.convert(row);
  return result;
}

}  // namespace sumout
