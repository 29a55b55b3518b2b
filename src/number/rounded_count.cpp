#include "number/rounded_count.hpp"

#include "number/big.hpp"
#include "number/products.hpp"

namespace sumout {

Number Arithmetic::convert(const Number& weight) const {
  return is_exact() ? exact_value(weight) : weight.rounded(bits);
}

Number Roundings::relative_error(Arithmetic arithmetic, bool complex) const {
  constexpr double kMargin = 1.01;  // For the terms of higher order, and the roundings in this bound itself.
  if (arithmetic.is_exact()) return 0;
  const int bits = std::max(arithmetic.bits, Number::kWideBits);
  return Number::from_double(kMargin) * (Number::wide(static_cast<std::int64_t>(others * (complex ? 2 : 1)), -bits) +
                                         Number::wide(static_cast<std::int64_t>(doubles), -Arithmetic::kDouble));
}

RoundedCount RoundedCount::of_product(std::span<const Number> weights, Arithmetic arithmetic) {
  Product<RoundedCount> product;
  for (const Number& weight : weights) product.multiply(of_weight(weight, arithmetic));
  return product.value();
}

}  // namespace sumout
