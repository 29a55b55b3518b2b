#include "evaluate/chooser.hpp"

#include <algorithm>

namespace sumout {

// Whether a uniform point of the whole lies in the part. The point gets more digits until that is certain, so the
// chance is exact for exact numbers, and has only their relative error for floats, however small it is.
bool Chooser::is_within(Number part, const Number& whole) {
  constexpr std::int64_t kBase = std::int64_t{1} << 30;
  const auto in_kind = [&](std::int64_t value) { return whole.is_wide() ? Number::wide(value, 0) : Number(value); };
  while (true) {
    part = part * in_kind(kBase) - whole * in_kind(random_.below(kBase));
    if (part.sign() <= 0) return false;
    if (!(part < whole)) return true;
  }
}

std::size_t Chooser::pick(std::span<const Number> weights) {
  assert(!weights.empty());
  if (takes_heaviest_) return std::max_element(weights.begin(), weights.end()) - weights.begin();
  // Reservoir sampling: each weight replaces the choice so far, with the chance of its part in the total so far.
  std::size_t choice = 0;
  Number earlier;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i].is_zero()) continue;
    assert(weights[i].is_nonnegative());
    const Number total = earlier + weights[i];
    if (earlier.is_zero() || (weights[i] < earlier ? is_within(weights[i], total) : !is_within(earlier, total)))
      choice = i;
    earlier = total;
  }
  return choice;
}

}  // namespace sumout
