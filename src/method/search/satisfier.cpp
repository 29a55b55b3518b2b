#include "method/search/satisfier.hpp"

#include <algorithm>

namespace sumout::search {
namespace {

constexpr auto kScoreGrowth = 1.05;

}  // namespace

void Satisfier::start(Component component) {
  for (const Var var : variables_) place_[var] = kNone;
  variables_.clear();
  component.variables().for_each([&](Var var) {
    place_[var] = static_cast<std::uint32_t>(variables_.size());
    variables_.push_back(var);
  });
  unsearched_ = variables_.size();
  base_level_ = state_.level();
  conflicts_ = restarts_ = 0;
  next_restart_ = restart_unit_;
}

// Positive doubles are ordered as their bits are.
void Satisfier::enter(std::uint32_t place) { open_.set(place, ~std::bit_cast<std::uint64_t>(scores_[place]) >> 1); }

void Satisfier::bump(std::span<const Var> vars) {
  const bool is_first = conflicts_++ == 0;  // Most calls meet no conflict, and are spared the scores.
  if (is_first) {
    scores_.clear();
    for (const Var var : variables_) scores_.push_back(learner_.activity(var) / 8);
    open_ = MinTree(variables_.size());
    increment_ = 1;
  }
  if (is_first || increment_ > 1e100) {
    for (std::uint32_t place = 0; place < scores_.size(); ++place) {
      scores_[place] /= increment_;
      enter(place);
    }
    increment_ = 1;
  }
  for (const Var var : vars) {
    if (place_[var] == kNone) continue;
    scores_[place_[var]] += increment_;
    if (open_.has(place_[var])) enter(place_[var]);
  }
  increment_ *= kScoreGrowth;
}

Var Satisfier::choose() {
  const auto is_open = [&](std::size_t place) { return state_.is_open(Lit::of(variables_[place])); };
  if (conflicts_ == 0) {
    while (unsearched_ > 0 && !is_open(unsearched_ - 1)) --unsearched_;
    return unsearched_ == 0 ? kNone : variables_[unsearched_ - 1];
  }
  while (!open_.empty()) {
    const std::uint32_t place = open_.least();
    if (is_open(place)) return variables_[place];
    open_.set(place, MinTree::kGone);
  }
  return kNone;
}

void Satisfier::jump(std::uint32_t level) {
  if (level >= state_.level()) return;
  for (const Lit lit : state_.trail().subspan(state_.end_of_level(level))) {
    if (const std::uint32_t place = place_[lit.var()]; place != kNone && !open_.has(place)) enter(place);
  }
  learner_.undo(state_.end_of_level(level), level);
}

Satisfier::Status Satisfier::resume(Ticks& ticks) {
  for (; !ticks.exhausted(); ticks.spend(100 + state_.take_ticks() + learner_.take_ticks())) {
    if (!state_.propagate()) {
      backjump_ = learner_.learn();
      learner_.decay(0.99F);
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
