#include "evaluate/shared_walk.hpp"

namespace sumout {

SharedWalk::SharedWalk(PlanSetup& setup, Walk& walk) : setup_(setup), walk_(walk), missing_(setup.plan.nodes()) {
  const std::uint32_t first = walk.next_node();
  for (std::uint32_t node = 0; node < setup.plan.nodes(); ++node) {
    if (node < first) missing_[node] = kDone;
    if (node > first && missing_[node] == 0) starts_.push_back(node);
    if (node >= first && setup.plan.parent[node] != kNone) ++missing_[setup.plan.parent[node]];
  }
  climbers_.push_back({nullptr, first < setup.plan.nodes() ? first : kNone});
}

// Results that are made early wait for their parents. So once half of the memory is gone, one climber goes on alone.
std::uint32_t SharedWalk::next_start(const TaskPool& pool) {
  if (!has_spare_threads_ || (pool.running() > 1 && setup_.budget.memory_left() < memory_at_start_ / 2)) return kNone;
  const std::size_t index = next_start_++;
  return index < starts_.size() ? starts_[index] : kNone;
}

void SharedWalk::climb(Climber& climber, TaskPool& pool, const std::vector<bool>& is_kept) {
  constexpr double kTicksInAStretch = 2e5;
  std::uint32_t& node = climber.node;
  while (ticks_left_ > 0 && (node != kNone || (node = next_start(pool)) != kNone)) {
    if (!climber.helper && &climber != &climbers_.front()) climber.helper = walk_.helper();
    Walk& walk = climber.helper ? *climber.helper : walk_;
    const Arena::Scope scope = pool.part_of_threads();
    Ticks stretch(setup_.budget, std::min(kTicksInAStretch, static_cast<double>(ticks_left_)));
    while (node != kNone && !stretch.exhausted() && walk.step(node, stretch, is_kept)) {
      missing_[node] = kDone;
      const std::uint32_t parent = setup_.plan.parent[node];
      node = parent != kNone && --missing_[parent] == 0 ? parent : next_start(pool);
    }
    ticks_left_ -= static_cast<std::int64_t>(stretch.spent()) + 1;
    setup_.budget.check();
  }
}

bool SharedWalk::resume(Ticks& ticks, const std::vector<bool>& is_kept) {
  const auto has_node = [](const Climber& climber) { return climber.node != kNone; };
  while (next_start_ < starts_.size() || std::ranges::any_of(climbers_, has_node)) {
    if (ticks.exhausted()) return false;
    TaskPool pool(setup_.budget.arena());
    const auto paused = std::ranges::count_if(climbers_, has_node);
    has_spare_threads_ = paused <= pool.threads();
    auto fresh = next_start_ < starts_.size() ? pool.threads() - paused : 0;
    climbers_.resize(std::max<std::size_t>(climbers_.size(), pool.threads()));
    for (const bool is_paused : {false, true}) {
      for (Climber& climber : climbers_) {
        if (is_paused ? has_node(climber) : !has_node(climber) && fresh-- > 0)
          pool.add([&, own = &climber](int) { climb(*own, pool, is_kept); });
      }
    }
    const auto allowed = static_cast<std::int64_t>(ticks.left());
    ticks_left_ = allowed;
    pool.run();
    ticks.spend(static_cast<std::size_t>(allowed - ticks_left_));
  }
  for (Climber& climber : climbers_) {
    if (climber.helper) walk_.absorb(*std::exchange(climber.helper, nullptr));
  }
  return true;
}

}  // namespace sumout
