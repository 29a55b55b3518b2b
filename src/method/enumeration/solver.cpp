#include "method/enumeration/solver.hpp"

#include "control/tuning.hpp"

namespace sumout::enumeration {
namespace {

constexpr double kActivityDecay = 0.95;
constexpr double kLargestActivity = 1e100;
constexpr std::uint64_t kConflictsBetweenRestarts = 200;
constexpr int kDeepestMinimising = 30;
// A learnt clause's tag is its glue, the number of levels among its literals, and this bit if it was used of late.
constexpr std::uint32_t kUsed = 1U << 31;
constexpr std::uint32_t kGlueKeptForever = 2;

}  // namespace

Solver::Solver(const Task& task, const Tuning& tuning)
    : propagator_(task.variables),
      activities_(task.variables),
      heap_(numbers_below(task.variables)),
      places_(heap_),
      marks_(task.variables),
      level_seen_at_(task.variables + 1),
      forgetting_interval_(static_cast<std::uint64_t>(tuning.conflicts_before_forgetting)),
      next_forgetting_(forgetting_interval_) {
  for (Var var = 0; var < task.variables; ++var) phases_.push_back(~Lit::of(var));
  for (const std::span<const Lit> clause : task.clauses) add_at_start(clause);
  first_learnt_ = propagator_.end();
  for (const std::span<const Lit> clause : task.implied) add_at_start(clause);
}

// Nothing has been propagated yet, so any two literals may be watched.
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
  assumptions_.pop_back();
  if (levels_.size() > assumptions_.size()) levels_.pop_back();
  backtrack(assumed_level());
}

Solver::Answer Solver::search(bool decides, Ticks& ticks) {
  if (!decides) backtrack(assumed_level());
  next_restart_ = conflicts_ + kConflictsBetweenRestarts;
  const auto answer = [&](Answer result) {
    ticks.spend(propagator_.take_ticks() + std::exchange(work_, 0));
    return result;
  };
  while (!is_refuted_) {
    if (!propagator_.propagate()) {
      learn();
      ticks.spend(propagator_.take_ticks() + std::exchange(work_, 0));
      if (decides && ticks.exhausted()) return Answer::unknown;
    } else if (levels_.size() < assumptions_.size()) {
      const Lit assumption = assumptions_[levels_.size()];
      if (propagator_.is_false(assumption)) break;
      if (propagator_.is_open(assumption)) propagator_.decide(assumption);
      levels_.push_back(propagator_.level());
    } else if (conflicts_ >= next_forgetting_) {
      forget();
    } else if (!decides) {
      return answer(Answer::unknown);
    } else if (conflicts_ >= next_restart_) {
      backtrack(assumed_level());
      next_restart_ = conflicts_ + kConflictsBetweenRestarts;
    } else if (!decide()) {
      return answer(Answer::yes);
    }
  }
  return answer(Answer::no);
}

void Solver::backtrack(std::uint32_t level) {
  if (level >= propagator_.level()) return;
  for (const Lit lit : propagator_.trail().subspan(propagator_.end_of_level(level))) {
    phases_[lit.var()] = lit;
    work_ += 5;
    if (places_[lit.var()] != kNone) continue;
    heap_.push_back(lit.var());
    sift_up(lit.var(), static_cast<std::uint32_t>(heap_.size() - 1));
  }
  propagator_.backtrack(level);
  while (assumed_level() > level) levels_.pop_back();
}

bool Solver::decide() {
  if (propagator_.trail().size() == phases_.size()) return false;
  Var var = take_most_active();
  while (!propagator_.is_open(Lit::of(var))) var = take_most_active();
  propagator_.decide(phases_[var]);
  return true;
}

void Solver::learn() {
  ++conflicts_;
  is_refuted_ = propagator_.level() == 0;
  if (is_refuted_) return;
  analyse();
  std::uint32_t glue = 1;
  for (std::size_t i = 1; i < learnt_.size(); ++i) {
    const std::uint32_t level = propagator_.level_of(learnt_[i].var());
    if (std::exchange(level_seen_at_[level], conflicts_) != conflicts_) ++glue;
    if (level > propagator_.level_of(learnt_[1].var())) std::swap(learnt_[1], learnt_[i]);
  }
  if (learnt_.size() == 1) {
    backtrack(0);
    propagator_.assign(learnt_[0], {});
  } else {
    backtrack(propagator_.level_of(learnt_[1].var()));
    const Propagator::Ref ref = propagator_.add(learnt_, glue | kUsed);
    propagator_.assign(learnt_[0], ref == kNone ? Propagator::Reason{kNone, learnt_[1]} : Propagator::Reason{ref});
  }
  bump_ /= kActivityDecay;
  if (bump_ < kLargestActivity) return;
  for (double& activity : activities_) activity /= kLargestActivity;
  bump_ /= kLargestActivity;
}

// Resolves back to the first unique implication point, whose literal comes first in the clause.
void Solver::analyse() {
  learnt_.assign(1, Lit());
  std::uint32_t unresolved = 0;
  const auto meet = [&](Lit lit) {
    const Var var = lit.var();
    work_ += 4;
    if (marks_[var] != Mark::none || propagator_.level_of(var) == 0) return;
    marks_[var] = Mark::implied;
    marked_.push_back(var);
    bump(var);
    propagator_.level_of(var) == propagator_.level() ? void(++unresolved) : learnt_.push_back(lit);
  };
  const auto note_use = [&](Propagator::Ref ref) {
    if (ref != kNone) propagator_.tag(ref) |= kUsed;
  };
  note_use(propagator_.conflict_clause());
  propagator_.for_each_in_conflict(meet);
  for (std::size_t place = propagator_.trail().size();;) {
    const Lit lit = propagator_.trail()[--place];
    if (marks_[lit.var()] == Mark::none) continue;
    learnt_[0] = ~lit;
    if (--unresolved == 0) break;
    note_use(propagator_.reason(lit.var()).clause);
    propagator_.for_each_cause(lit.var(), meet);
  }
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), [&](Lit lit) { return is_redundant(lit.var(), 0); }),
                learnt_.end());
  for (const Var var : marked_) marks_[var] = Mark::none;
  marked_.clear();
}

// Whether the other literals of the clause being learnt force the variable.
bool Solver::is_redundant(Var var, int depth) {
  if (depth == kDeepestMinimising || !propagator_.reason(var).exists()) return false;
  bool is_forced = true;
  propagator_.for_each_cause(var, [&](Lit lit) {
    const Var cause = lit.var();
    work_ += 4;
    if (!is_forced || propagator_.level_of(cause) == 0) return;
    if (marks_[cause] == Mark::none) {
      marks_[cause] = is_redundant(cause, depth + 1) ? Mark::implied : Mark::needed;
      marked_.push_back(cause);
    }
    is_forced = marks_[cause] == Mark::implied;
  });
  return is_forced;
}

// Clauses that served since the last time stay. Most others were about a part of the space that is done.
void Solver::forget() {
  propagator_.collect(first_learnt_, [&](Propagator::Ref ref) {
    const std::uint32_t tag = propagator_.tag(ref);
    propagator_.tag(ref) &= ~kUsed;
    return (tag & kUsed) == 0 && tag > kGlueKeptForever;
  });
  next_forgetting_ = conflicts_ + forgetting_interval_;
}

void Solver::bump(Var var) {
  activities_[var] += bump_;
  if (places_[var] != kNone) sift_up(var, places_[var]);
}

void Solver::sift_up(Var var, std::uint32_t place) {
  for (; place > 0 && activities_[heap_[(place - 1) / 2]] < activities_[var]; place = (place - 1) / 2) {
    heap_[place] = heap_[(place - 1) / 2];
    places_[heap_[place]] = place;
  }
  heap_[place] = var;
  places_[var] = place;
  work_ += 12;
}

// The gap at the top sinks to a leaf, where the last variable fills it.
Var Solver::take_most_active() {
  const Var top = heap_[0];
  const Var last = heap_.back();
  heap_.pop_back();
  places_[top] = kNone;
  if (heap_.empty()) return top;
  std::uint32_t place = 0;
  for (std::uint32_t child = 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size()) child += activities_[heap_[child + 1]] > activities_[heap_[child]] ? 1 : 0;
    heap_[place] = heap_[child];
    places_[heap_[place]] = place;
    place = child;
    work_ += 5;
  }
  sift_up(last, place);
  return top;
}

}  // namespace sumout::enumeration
