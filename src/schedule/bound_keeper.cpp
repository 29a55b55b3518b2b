#include "schedule/bound_keeper.hpp"

#include "control/tuning.hpp"
#include "relax/bounds.hpp"

namespace sumout {

bool BoundKeeper::is_due(double spent) const {
  constexpr double kNoticeableGrowth = 1.02;
  return spent >= std::max(budget_.tuning().ticks_before_bounds, kNoticeableGrowth * updated_at_);
}

void BoundKeeper::update(LogBounds known, std::span<const Open> open, double spent) {
  updated_at_ = spent;
  if (spent >= std::max(budget_.tuning().ticks_before_bounds, 2 * relaxed_at_)) relax(open, spent);
  for (const Open& component : open) known = known * component.bounds;
  budget_.outlook().narrow(known);
}

void BoundKeeper::relax(std::span<const Open> open, double spent) {
  constexpr double kMostTicks = 2e10;  // Beyond that the widest relaxation mostly ends sooner.
  relaxed_at_ = spent;
  const StageTimer timer("bounds", budget_.journal());
  double literals = 1;
  for (const Open& component : open) literals += static_cast<double>(component.formula.literals());
  const double all_ticks = std::min(budget_.tuning().bounds_share * spent, kMostTicks);
  for (const auto& [formula, bounds, order] : open) {
    const double ticks = all_ticks * static_cast<double>(formula.literals()) / literals;
    bounds.narrow(bounds_within(formula, order ? order() : Ordering(), ticks, budget_));
  }
}

}  // namespace sumout
