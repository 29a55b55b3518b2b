#include "schedule/bound_keeper.hpp"

#include "control/tuning.hpp"
#include "relax/bounds.hpp"

namespace sumout {

bool BoundKeeper::is_due(double spent) const {
  constexpr double kNoticeableGrowth = 1.02;
  return spent >= std::max(budget_.tuning().ticks_before_bounds, kNoticeableGrowth * updated_at_);
}

void BoundKeeper::update(const LogBounds& of_count, double spent) {
  updated_at_ = spent;
  budget_.outlook().narrow(of_count);
}

bool BoundKeeper::should_relax(double spent) {
  if (spent < std::max(budget_.tuning().ticks_before_bounds, 2 * relaxed_at_)) return false;
  relaxed_at_ = updated_at_ = spent;
  return true;
}

std::vector<LogBounds> BoundKeeper::relax(std::span<const Open> open, double spent) const {
  constexpr double kMostTicks = 2e10;  // Beyond that the widest relaxation mostly ends sooner.
  const StageTimer timer("bounds", budget_.journal());
  double literals = 1;
  for (const Open& component : open) literals += static_cast<double>(component.formula->literals());
  const double all_ticks = std::min(budget_.tuning().bounds_share * spent, kMostTicks);
  std::vector<LogBounds> bounds;
  for (const auto& [formula, order] : open)
    bounds.push_back(
        bounds_within(*formula, order, all_ticks * static_cast<double>(formula->literals()) / literals, budget_));
  return bounds;
}

}  // namespace sumout
