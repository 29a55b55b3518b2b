// The choices that lead to a model on the way down.
#pragma once

#include <span>

#include "base/random.hpp"
#include "formula/weights.hpp"
#include "number/number.hpp"

namespace sumout {

class Chooser {
 public:
  Chooser(Arithmetic arithmetic, std::uint64_t seed) : takes_heaviest_(arithmetic.maximum), random_(seed) {}

  // The place of the first of the heaviest weights, or of one drawn in proportion to its weight. Some weight is above
  // 0, and none below.
  std::size_t pick(std::span<const Number> weights);

 private:
  bool is_within(Number part, const Number& whole);

  bool takes_heaviest_;
  Random random_;
};

}  // namespace sumout
