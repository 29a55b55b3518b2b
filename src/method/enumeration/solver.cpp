#include "method/enumeration/solver.hpp"

namespace sumout::enumeration {
namespace {

constexpr double kActivityDecay = 0.95;
constexpr std::uint64_t kConflictsBetweenRestarts = 200;

}  // namespace

Solver::Solver(const Task& task, const Tuning& tuning)
    : variables_(task.variables), propagator_(variables_), learner_(propagator_, variables_, tuning) {
  learner_.activities.take_highest_first();
  for (Var var = 0; var < variables_; ++var) learner_.activities.enqueue(var);
  for (const std::span<const Lit> clause : task.clauses) add_at_start(clause);
  learner_.keep_present_clauses();
  for (const std::span<const Lit> clause : task.implied) add_at_start(clause);
}

// Nothing has been propagated yet, so any two literals may be watched. A clause's size stands in for its glue.
void Solver::add_at_start(std::span<const Lit> clause) {
  if (clause.size() >= 2) {
    propagator_.add(clause, static_cast<std::uint32_t>(clause.size()));
  } else if (clause.empty() || propagator_.is_false(clause[0])) {
    is_refuted_ = true;
  } else if (propagator_.is_open(clause[0])) {
    propagator_.assign(clause[0], {});
  }
}

void Solver::pop() {
  assert(!assumptions_.empty());
  assumptions_.pop_back();
  if (levels_.size() > assumptions_.size()) levels_.pop_back();
  backtrack(assumed_level());
}

Solver::Answer Solver::search(bool decides, Ticks& ticks) {
  if (!decides) backtrack(assumed_level());
  std::uint64_t next_restart = conflicts() + kConflictsBetweenRestarts;
  const auto spend = [&] { ticks.spend(propagator_.take_ticks() + learner_.take_ticks() + std::exchange(work_, 0)); };
  const auto answer = [&](Answer result) {
    spend();
    return result;
  };
  while (!is_refuted_) {
    if (!propagator_.propagate()) {
      learn();
      spend();
      if (decides && ticks.exhausted()) return Answer::unknown;
    } else if (levels_.size() < assumptions_.size()) {
      const Lit assumption = assumptions_[levels_.size()];
      if (propagator_.is_false(assumption)) break;
      if (propagator_.is_open(assumption)) propagator_.decide(assumption);
      levels_.push_back(propagator_.level());
    } else if (!decides) {
      return answer(Answer::unknown);
    } else if (conflicts() >= next_restart) {
      backtrack(assumed_level());
      next_restart = conflicts() + kConflictsBetweenRestarts;
    } else if (!decide()) {
      return answer(Answer::yes);
    }
  }
  return answer(Answer::no);
}

void Solver::backtrack(std::uint32_t level) {
  if (level >= propagator_.level()) return;
  for (const Lit lit : propagator_.trail().subspan(propagator_.end_of_level(level))) {
    learner_.activities.enqueue(lit.var());
    work_ += 10;
  }
  learner_.backtrack(level);
  while (assumed_level() > level) levels_.pop_back();
}

bool Solver::decide() {
  if (propagator_.trail().size() == variables_) return false;
  const Var chosen = learner_.activities.take([&](Var var) {
    work_ += 60;
    return propagator_.is_open(Lit::of(var));
  });
  assert(chosen != kNone);
  propagator_.decide(learner_.saved_phase(chosen));
  return true;
}

void Solver::learn() {
  const Learner::Backjump backjump = learner_.learn();
  is_refuted_ = backjump.conflict_level == 0;
  if (is_refuted_) return;
  backtrack(backjump.jump_level);
  learner_.assert_learnt();
  learner_.activities.decay(kActivityDecay);
}

}  // namespace sumout::enumeration
