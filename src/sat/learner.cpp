#include "sat/learner.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"

namespace sumout {
namespace {

// A clause's glue is the number of levels among its literals when it was learnt, or 0 if it was not learnt. Its tag is
// its glue, plus this bit if it has taken part in a conflict since clauses were last forgotten.
constexpr std::uint32_t kUsed = 1U << 31;
constexpr std::uint32_t kGlueKeptForGood = 2;
constexpr std::uint32_t kGlueKeptWhileUsed = 6;

}  // namespace

Learner::Learner(Propagator& state, Var variables, const Tuning& tuning)
    : activities(std::vector<double>(variables)),
      state_(state),
      forgetting_interval_(tuning.conflicts_before_forgetting),
      forgotten_share_(tuning.forgotten_share),
      protected_glue_(tuning.protected_glue),
      first_learnt_(state.end()),
      marks_(variables, Mark::none),
      level_seen_at_(variables + 2, 0),
      phase_(variables, 0),
      next_forgetting_(static_cast<std::uint64_t>(forgetting_interval_)) {}

void Learner::keep_present_clauses() {
  assert(conflicts_ == 0);
  first_learnt_ = state_.end();
}

void Learner::add_implied(std::span<const Lit> clause) {
  assert(!clause.empty() && (state_.level() == 0 || clause.size() == 1 || !state_.is_false(clause[1])));
  if (clause.size() == 1) {
    units_.push_back(clause[0]);
  } else {
    state_.add(clause, clause.size() <= 4 ? kGlueKeptForGood : kGlueKeptWhileUsed | kUsed);
  }
}

bool Learner::try_add_implied(std::span<const Lit> clause) {
  std::vector<Lit> sorted(clause.begin(), clause.end());
  std::partition(sorted.begin(), sorted.end(), [&](Lit lit) { return !state_.is_false(lit); });
  if (sorted.size() > 1 && state_.is_false(sorted[1])) return false;
  add_implied(sorted);
  return true;
}

void Learner::note_use(Propagator::Ref clause) {
  if (clause != kNone) state_.tag(clause) |= kUsed;
}

// Marks the variable as involved and returns true, unless it already is or has its value in every model.
inline bool Learner::meet(Var var) {
  ticks_ += 8;
  if (marks_[var] != Mark::none || state_.level_of(var) == 0) return false;
  marks_[var] = Mark::seen;
  involved_.push_back(var);
  return true;
}

// Resolves the conflict with reasons, the latest first, until one literal of this level is left. That one comes first.
void Learner::derive(std::uint32_t level) {
  std::uint32_t open = 0;
  const auto see = [&](Lit lit) {
    assert(state_.is_false(lit));
    if (!meet(lit.var())) return;
    activities.bump(lit.var());
    if (state_.level_of(lit.var()) == level) {
      ++open;
    } else {
      clause_.push_back(lit);
    }
  };
  clause_.assign(1, {});
  note_use(state_.conflict_clause());
  state_.for_each_in_conflict(see);
  for (auto at = state_.trail().rbegin();; ++at) {
    assert(at != state_.trail().rend());
    const Var var = at->var();
    if (marks_[var] == Mark::none || state_.level_of(var) != level) continue;
    clause_[0] = ~*at;
    if (--open == 0) return;
    assert(state_.reason(var).exists());
    note_use(state_.reason(var).clause);
    state_.for_each_cause(var, see);
  }
}

// Whether the clause's other literals imply this one's value. `levels` has a bit for each level among them.
bool Learner::is_needless(Var var, std::uint64_t levels, int depth) {
  constexpr int kDeepest = 60;
  ticks_ += 10;
  if (state_.level_of(var) == 0) return true;
  if (depth > 0 && marks_[var] != Mark::none) return marks_[var] != Mark::needed;
  if (!state_.reason(var).exists() || (levels >> state_.level_of(var) % 64 & 1) == 0 || depth == kDeepest) return false;
  bool needless = true;
  state_.for_each_cause(var, [&](Lit cause) { needless = needless && is_needless(cause.var(), levels, depth + 1); });
  if (depth > 0) {
    marks_[var] = needless ? Mark::needless : Mark::needed;
    judged_.push_back(var);
  }
  return needless;
}

void Learner::minimise() {
  std::uint64_t levels = 0;
  for (const Lit lit : clause_) levels |= std::uint64_t{1} << state_.level_of(lit.var()) % 64;
  clause_.erase(
      std::remove_if(clause_.begin() + 1, clause_.end(), [&](Lit lit) { return is_needless(lit.var(), levels, 0); }),
      clause_.end());
  for (const Var var : involved_) marks_[var] = Mark::none;
  for (const Var var : judged_) marks_[var] = Mark::none;
  judged_.clear();
}

std::uint32_t Learner::glue() {
  return static_cast<std::uint32_t>(std::ranges::count_if(clause_, [&](Lit lit) {
    return std::exchange(level_seen_at_[state_.level_of(lit.var())], conflicts_) != conflicts_;
  }));
}

Learner::Backjump Learner::learn() {
  Backjump backjump;
  state_.for_each_in_conflict(
      [&](Lit lit) { backjump.conflict_level = std::max(backjump.conflict_level, state_.level_of(lit.var())); });
  involved_.clear();
  if (backjump.conflict_level == 0 && listener_) listener_({});
  if (backjump.conflict_level == 0) return backjump;
  ++conflicts_;
  derive(backjump.conflict_level);
  minimise();
  assert(std::ranges::all_of(clause_, [&](Lit lit) { return state_.is_false(lit); }));
  if (listener_) listener_(clause_);
  ticks_ += 300 + 20 * involved_.size();
  if (conflicts_ >= next_forgetting_) forget_some();
  if (clause_.size() <= 2) short_clauses_.add(clause_);
  if (clause_.size() == 1) {
    units_.push_back(clause_[0]);
    return backjump;
  }
  const auto level_of = [&](Lit lit) { return state_.level_of(lit.var()); };
  std::iter_swap(clause_.begin() + 1, std::ranges::max_element(clause_.begin() + 1, clause_.end(), {}, level_of));
  backjump.jump_level = level_of(clause_[1]);
  assert(backjump.jump_level < backjump.conflict_level);
  clause_ref_ = state_.add(clause_, glue() | kUsed);
  return backjump;
}

void Learner::assert_learnt() {
  if (clause_.size() == 1) return assert_units();
  assert(std::ranges::all_of(learnt().subspan(1), [&](Lit lit) { return state_.is_false(lit); }));
  state_.assign(clause_[0], {clause_ref_, clause_ref_ == kNone ? clause_[1] : Lit{kNone}});
}

void Learner::assert_units() {
  for (const Lit unit : std::span(units_).subspan(settled_at_.size())) {
    ticks_ += 3;
    if (state_.is_open(unit) && state_.admits(unit.var())) state_.assign_fact(unit);
    settled_at_.push_back(static_cast<std::uint32_t>(state_.trail().size()));
  }
}

std::vector<Lit> Learner::decisions_behind(std::span<const Lit> falsified) {
  assert(std::ranges::all_of(falsified, [&](Lit lit) { return state_.is_false(lit); }));
  std::vector<Lit> negations;
  involved_.clear();
  for (const Lit lit : falsified) meet(lit.var());
  for (std::size_t next = 0; next < involved_.size();) {
    const Var var = involved_[next++];
    if (!state_.reason(var).exists()) negations.push_back(Lit::of(var, state_.is_false(Lit::of(var))));
    state_.for_each_cause(var, [&](Lit cause) { meet(cause.var()); });
  }
  for (const Var var : involved_) marks_[var] = Mark::none;
  return negations;
}

void Learner::undo(std::uint32_t trail_size, std::uint32_t level) {
  for (const Lit lit : state_.trail().subspan(trail_size)) save_phase(lit);
  while (!settled_at_.empty() && settled_at_.back() > trail_size) settled_at_.pop_back();
  state_.undo(trail_size, level);
}

// Collecting visits every watch, so the clauses are only unwatched each time, and their room is regained now and then.
void Learner::forget_all() {
  constexpr std::uint64_t kConflictsBetweenCollections = 4000;
  const auto is_learnt = [&](Propagator::Ref ref) { return (state_.tag(ref) & ~kUsed) != 0; };
  next_forgetting_ = UINT64_MAX;
  undo(0, 0);
  units_.clear();
  for (const std::span<const Lit> clause : short_clauses_) {
    if (clause.size() == 2) state_.remove(clause, kNone);
  }
  short_clauses_.clear();
  for (Propagator::Ref ref = std::max(first_learnt_, forgotten_until_); ref < state_.end(); ref = state_.next(ref)) {
    if (is_learnt(ref)) state_.remove(state_.literals(ref), ref);
  }
  if (conflicts_ >= collected_at_ + kConflictsBetweenCollections) {
    collected_at_ = conflicts_;
    state_.collect(first_learnt_, is_learnt);
  }
  forgotten_until_ = state_.end();
}

// Of the clauses that are not protected, the better ones stay: those used lately, and then those of low glue.
void Learner::forget_some() {
  next_forgetting_ = conflicts_ + static_cast<std::uint64_t>(forgetting_interval_ + 8 * std::sqrt(conflicts_));
  const auto is_protected = [&](std::uint32_t tag) {
    return (tag & ~kUsed) <= ((tag & kUsed) != 0 ? protected_glue_ : kGlueKeptForGood);
  };
  const auto badness = [&](Propagator::Ref ref) {
    return std::pair(state_.tag(ref) ^ kUsed, state_.literals(ref).size());
  };
  std::vector<std::pair<std::uint32_t, std::size_t>> candidates;
  for (Propagator::Ref ref = first_learnt_; ref < state_.end(); ref = state_.next(ref)) {
    if (!is_protected(state_.tag(ref))) candidates.push_back(badness(ref));
  }
  if (candidates.empty()) return;
  const auto middle =
      candidates.begin() + static_cast<std::ptrdiff_t>((1 - forgotten_share_) * static_cast<double>(candidates.size()));
  std::ranges::nth_element(candidates, middle);
  state_.collect(first_learnt_,
                 [&](Propagator::Ref ref) { return !is_protected(state_.tag(ref)) && badness(ref) >= *middle; });
  for (Propagator::Ref ref = first_learnt_; ref < state_.end(); ref = state_.next(ref)) state_.tag(ref) &= ~kUsed;
}

Lists<Lit> Learner::best_clauses() const {
  Lists<Lit> clauses;
  for (const std::span<const Lit> clause : short_clauses_) {
    if (clause.size() == 2) clauses.add(clause);
  }
  for (const Lit unit : units_) clauses.add({unit});
  for (Propagator::Ref ref = first_learnt_; ref < state_.end(); ref = state_.next(ref)) {
    if ((state_.tag(ref) & ~kUsed) <= kGlueKeptWhileUsed) clauses.add(state_.literals(ref));
  }
  return clauses;
}

}  // namespace sumout
