#include "method/search/satisfier.hpp"

#include <algorithm>

namespace sumout::search {

void Satisfier::start(Component component) {
  for (const Var var : variables_) place_[var] = kNone;
  variables_.clear();
  component.variables().for_each([&](Var var) {
    assert(state_.is_open(Lit::of(var)));
    place_[var] = static_cast<std::uint32_t>(variables_.size());
    variables_.push_back(var);
  });
  unsearched_ = variables_.size();
  base_level_ = state_.level();
  conflicts_ = restarts_ = 0;
  next_restart_ = restart_unit_;
}

// Most calls meet no conflict, so the activities are set up only at the first. They start from those of the search.
void Satisfier::bump(std::span<const Var> vars) {
  constexpr double kDecay = 1 / 1.05;
  if (conflicts_++ == 0) {
    std::vector<double> initial;
    initial.reserve(variables_.size());
    for (const Var var : variables_) initial.push_back(learner_.activities[var] / 8);
    activities_ = Activities(std::move(initial));
    for (std::uint32_t place = 0; place < variables_.size(); ++place) activities_.enqueue(place);
  }
  for (const Var var : vars) {
    if (place_[var] != kNone) activities_.bump(place_[var]);
  }
  activities_.decay(kDecay);
}

Var Satisfier::choose() {
  const auto is_open = [&](std::size_t place) { return state_.is_open(Lit::of(variables_[place])); };
  if (conflicts_ == 0) {
    while (unsearched_ > 0 && !is_open(unsearched_ - 1)) --unsearched_;
    return unsearched_ == 0 ? kNone : variables_[unsearched_ - 1];
  }
  const std::uint32_t place = activities_.take(is_open);
  return place == kNone ? kNone : variables_[place];
}

void Satisfier::jump(std::uint32_t level) {
  assert(conflicts_ > 0 && level >= base_level_);
  if (level >= state_.level()) return;
  for (const Lit lit : state_.trail().subspan(state_.end_of_level(level))) {
    if (place_[lit.var()] != kNone) activities_.enqueue(place_[lit.var()]);
  }
  learner_.backtrack(level);
}

Satisfier::Status Satisfier::resume(Ticks& ticks) {
  for (; !ticks.exhausted(); ticks.spend(100 + state_.take_ticks() + learner_.take_ticks())) {
    if (!state_.propagate()) {
      backjump_ = learner_.learn();
      learner_.activities.decay(0.99);
      if (backjump_.conflict_level <= base_level_) return Status::refuted;
      ticks.spend(60 * (conflicts_ == 0 ? variables_.size() : learner_.involved().size()));
      bump(learner_.involved());
      jump(std::max(backjump_.jump_level, base_level_));
      learner_.assert_learnt();
    } else if (conflicts_ >= next_restart_) {  // At intervals of 1, 2, 1, 4, 1, 2, 1, 8 ... units.
      next_restart_ = conflicts_ + (restart_unit_ << std::countr_zero(++restarts_));
      jump(base_level_);
      learner_.assert_units();
    } else if (const Var var = choose(); var != kNone) {
      state_.decide(learner_.saved_phase(var));
    } else {
      return Status::satisfied;
    }
  }
  return Status::paused;
}

}  // namespace sumout::search
