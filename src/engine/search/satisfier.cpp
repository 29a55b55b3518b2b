#include <algorithm>

#include "engine/search/satisfier.hpp"

namespace sumout::search {

void Satisfier::start(Component component) {
  for (const Var var : queue_) place_[var] = kNone;
  queue_.clear();
  component.variables().for_each([&](Var var) { queue_.push_back(var); });
  renumber();
  variables_ = queue_.size();
  base_level_ = state_.level();
  conflicts_ = restarts_ = 0;
  next_restart_ = 50;
}

void Satisfier::renumber() {
  for (std::uint32_t place = 0; place < queue_.size(); ++place) place_[queue_[place]] = place;
  unsearched_ = queue_.size();
}

void Satisfier::move_to_front(std::span<const Var> vars) {
  if (conflicts_ == 1) {  // Most calls meet no conflict, and are spared this.
    std::ranges::stable_sort(queue_, {}, [&](Var var) { return learner_.activity(var); });
    renumber();
  }
  moving_.clear();
  std::ranges::copy_if(vars, std::back_inserter(moving_), [&](Var var) { return place_[var] != kNone; });
  std::ranges::sort(moving_, {}, [&](Var var) { return place_[var]; });
  for (const Var var : moving_) {
    place_[var] = static_cast<std::uint32_t>(queue_.size());
    queue_.push_back(var);
  }
  if (queue_.size() < 2 * variables_) return;
  std::uint32_t place = 0;
  std::erase_if(queue_, [&](Var var) { return place_[var] != place++; });
  renumber();
}

void Satisfier::jump(std::uint32_t level) {
  if (level < state_.level()) learner_.undo(state_.end_of_level(level), level);
  unsearched_ = queue_.size();
}

Satisfier::Status Satisfier::resume(Ticks& ticks) {
  for (; !ticks.exhausted(); ticks.spend(40 + state_.take_ticks() + learner_.take_ticks())) {
    if (!state_.propagate()) {
      lesson_ = learner_.learn();
      learner_.decay(0.99F);
      if (lesson_.conflict_level <= base_level_) return Status::refuted;
      ++conflicts_;
      move_to_front(learner_.involved());
      ticks.spend(50 * moving_.size() + variables_);
      jump(std::max(lesson_.jump_level, base_level_));
      learner_.assert_lesson();
      continue;
    }
    if (conflicts_ >= next_restart_) {  // At intervals of 1, 2, 1, 4, 1, 2, 1, 8 ... units.
      next_restart_ = conflicts_ + (std::uint64_t(50) << std::countr_zero(++restarts_));
      jump(base_level_);
      learner_.assert_units();
      continue;
    }
    while (unsearched_ > 0 && !state_.is_open(Lit::of(queue_[unsearched_ - 1]))) --unsearched_;
    if (unsearched_ == 0) return Status::satisfied;
    state_.decide(learner_.saved_phase(queue_[unsearched_ - 1]));
  }
  return Status::paused;
}

}  // namespace sumout::search
