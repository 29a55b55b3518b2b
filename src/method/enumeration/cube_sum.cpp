#include "method/enumeration/cube_sum.hpp"

namespace sumout::enumeration {

CubeSum::CubeSum(const Formula& formula, Arithmetic arithmetic) {
  assert(!arithmetic.maximum);
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_hidden(var)) continue;
    const RoundedCount if_true = RoundedCount::of_weight(formula.weight(Lit::of(var)), arithmetic);
    const RoundedCount if_false = RoundedCount::of_weight(formula.weight(~Lit::of(var)), arithmetic);
    shown_.push_back({var, if_true, if_false, if_true + if_false});
  }
}

void CubeSum::add(const Witness& witness, Ticks& ticks) {
  assert(witness.is_model());
  constexpr int kLargestExponent = 300;
  RoundedCount sum{1};
  int free = 0;
  std::size_t work = 50 + 3 * shown_.size();
  for (const auto& [var, if_true, if_false, if_free] : shown_) {
    const RoundedCount& weight = witness.is_free(var)                   ? if_free
                                 : witness.true_literal(var).positive() ? if_true
                                                                        : if_false;
    free += witness.is_free(var) ? 1 : 0;
    if (weight.is_one()) continue;
    sum *= weight;
    work += sum.value.is_boxed() ? 300 + sum.value.boxed_bytes() : 10;
  }
  volume_ += std::ldexp(1.0, std::min(free, kLargestExponent));
  const auto carries = static_cast<std::size_t>(std::countr_one(cubes_++));
  for (std::size_t i = 0; i < carries; ++i) sum += std::exchange(sums_[i], {});
  if (carries == sums_.size()) sums_.emplace_back();
  sums_[carries] = std::move(sum);
  ticks.spend(work);
}

RoundedCount CubeSum::total() const {
  RoundedCount total{0};
  for (const RoundedCount& sum : sums_) total += sum;
  return total;
}

}  // namespace sumout::enumeration
