// Unit propagation with two watched literals, for the simplifier's probes and for search.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "formula/formula.hpp"
#include "sat/linear_propagator.hpp"

namespace sumout {

class Propagator {
 public:
  // A clause of three or more literals: its place in the arena. Binary clauses have none.
  using Ref = std::uint32_t;

  // Why a literal is true, or which clause is false.
  struct Reason {
    Ref clause = kNone;
    Lit other{kNone};  // The false literal of a binary clause, or kByLinear.
    [[nodiscard]] bool exists() const { return clause != kNone || other.code != kNone; }
  };

  static constexpr Lit kByLinear{kNone - 1};

  explicit Propagator(Var variables);

  // Before any propagation. They are in normal form.
  void set_linears(Linears linears) { linears_.emplace(std::move(linears), static_cast<Var>(levels_.size())); }
  // See LinearPropagator::residual().
  std::optional<Number> residual(std::uint32_t linear) { return linears_->residual(linear, values_); }

  // The first two literals are watched: they are not false, or the last to have become so. Returns kNone for a binary.
  Ref add(std::span<const Lit> clause, std::uint32_t tag = 0);
  // For a clause of any length that is never removed or collected, before any propagation. False if it is empty or a
  // false unit. A short one is listed under all its literals and not watched, since one sum of values then shows
  // whether it needs any work.
  [[nodiscard]] bool add_for_good(std::span<const Lit> clause);
  // The clauses that are added from now on, binary ones too, force a literal or conflict only if `admits` holds for all
  // their variables.
  void restrict_later_clauses(std::function<bool(Var)> admits) {
    first_restricted_ = end();
    admits_ = std::move(admits);
  }
  [[nodiscard]] bool admits(Var var) const { return first_restricted_ == kNone || admits_(var); }
  // Takes a clause out of propagation. It must not be a reason.
  void remove(std::span<const Lit> clause, Ref ref);
  // Drops the long clauses from `first` on for which `drop(ref)` holds and that are not reasons, and moves the others.
  template <class Drop>
  void collect(Ref first, Drop drop);

  [[nodiscard]] std::span<Lit> literals(Ref ref) { return {&arena_[ref + kHeader], arena_[ref].code}; }
  // A word that belongs to the clause's owner.
  std::uint32_t& tag(Ref ref) { return arena_[ref + 1].code; }
  [[nodiscard]] Ref end() const { return static_cast<Ref>(arena_.size()); }
  [[nodiscard]] Ref next(Ref ref) const { return ref + kHeader + arena_[ref].code; }

  [[nodiscard]] bool is_true(Lit lit) const { return values_[lit.code] > 0; }
  [[nodiscard]] bool is_false(Lit lit) const { return values_[lit.code] < 0; }
  [[nodiscard]] bool is_open(Lit lit) const { return values_[lit.code] == 0; }
  [[nodiscard]] std::uint32_t level() const { return static_cast<std::uint32_t>(level_starts_.size()); }
  [[nodiscard]] std::uint32_t level_of(Var var) const { return levels_[var]; }
  [[nodiscard]] Reason reason(Var var) const { return reasons_[var]; }
  [[nodiscard]] std::span<const Lit> trail() const { return {trail_.data(), assigned_}; }
  // The literals of the current level.
  [[nodiscard]] std::span<const Lit> latest() const { return trail().subspan(level() == 0 ? 0 : level_starts_.back()); }

  void assign(Lit lit, Reason why) {
    assert(is_open(lit));
    values_[lit.code] = 1;
    values_[(~lit).code] = -1;
    levels_[lit.var()] = level();
    reasons_[lit.var()] = why;
    trail_[assigned_++] = lit;
  }
  // A literal that holds in every model. It counts as of level 0, but is undone like the others around it.
  void assign_fact(Lit lit) {
    assign(lit, {});
    levels_[lit.var()] = 0;
  }
  void decide(Lit lit) {
    level_starts_.push_back(assigned_);
    assign(lit, {});
  }
  // False on a conflict.
  bool propagate();
  // The trail's length before the next level, which is open.
  [[nodiscard]] std::uint32_t end_of_level(std::uint32_t level) const { return level_starts_[level]; }
  // Returns to an earlier moment at which propagation was complete.
  void undo(std::uint32_t trail_size, std::uint32_t to_level);
  void backtrack(std::uint32_t to_level) {
    if (to_level < level()) undo(end_of_level(to_level), to_level);
  }

  // Visits the literals of the clause that propagate() found false.
  template <class Visit>
  void for_each_in_conflict(Visit visit) {
    if (conflict_.clause == kNone && conflict_.other != kByLinear) visit(conflict_literal_);
    for_each_in(conflict_, kNone, visit);
  }
  // Visits the false literals that forced the variable.
  template <class Visit>
  void for_each_cause(Var var, Visit visit) {
    for_each_in(reasons_[var], var, visit);
  }
  [[nodiscard]] Ref conflict_clause() const { return conflict_.clause; }

  // For asserts: each long clause is listed, or watched by just its first two literals, and no clause is false.
  [[nodiscard]] bool has_valid_watches();

  // The ticks of work since the last call.
  std::size_t take_ticks() { return std::exchange(ticks_, 0) + (linears_ ? linears_->take_ticks() : 0); }
  [[nodiscard]] std::size_t bytes() const { return 2 * sizeof(Lit) * arena_.capacity(); }

 private:
  static constexpr std::uint32_t kHeader = 2;  // The size and the tag.
  struct Watch {
    Lit blocker;  // If it is true, the clause need not be read.
    Ref clause;
  };

  static constexpr std::size_t kLongestListed = 4;
  struct Listed {
    std::array<Lit, kLongestListed - 1> others;  // Filled up with a literal that is always false.
    Ref clause;
  };

  template <class Visit>
  void for_each_in(Reason why, Var except, Visit visit) {
    if (why.clause == kNone) {
      if (why.other == kByLinear) return linears_->for_each_cause(except, values_, visit);
      if (why.other.code != kNone) visit(why.other);
      return;
    }
    for (const Lit lit : literals(why.clause)) {
      if (lit.var() != except) visit(lit);
    }
  }
  [[gnu::noinline]] bool is_admitted(Ref ref);
  bool propagate_clauses();
  bool propagate_binaries(Lit falsified);
  bool propagate_listed(Lit falsified);
  bool propagate_long(Lit falsified);
  Ref store(std::span<const Lit> clause, std::uint32_t tag);
  void watch(Ref ref);

  std::vector<std::int8_t> values_;  // By literal, and last the one that is always false.
  std::vector<std::uint32_t> levels_;
  std::vector<Reason> reasons_;
  std::vector<Lit> trail_;
  std::uint32_t assigned_ = 0;
  std::uint32_t propagated_ = 0;
  std::vector<std::uint32_t> level_starts_;
  std::vector<std::vector<Lit>> partners_;  // By literal: the other literal of each binary clause.
  std::vector<std::vector<Watch>> watches_;
  std::vector<std::vector<Listed>> listed_;  // By literal, or empty.
  std::vector<Lit> arena_;
  Ref first_restricted_ = kNone;
  std::function<bool(Var)> admits_;
  std::optional<LinearPropagator> linears_;
  Reason conflict_;
  Lit conflict_literal_;
  std::size_t ticks_ = 0;
};

template <class Drop>
void Propagator::collect(Ref first, Drop drop) {
  for (std::vector<Watch>& list : watches_) std::erase_if(list, [&](Watch each) { return each.clause >= first; });
  Ref kept = first;
  for (Ref ref = first, following = 0; ref < end(); ref = following) {
    following = next(ref);
    const Lit forced = literals(ref)[0];
    const bool is_reason = is_true(forced) && reasons_[forced.var()].clause == ref;
    if (!is_reason && drop(ref)) continue;
    if (is_reason) reasons_[forced.var()].clause = kept;
    for (Ref from = ref, to = kept; from < following;) arena_[to++] = arena_[from++];
    watch(kept);
    kept += following - ref;
  }
  ticks_ += 5 * (watches_.size() + arena_.size());
  arena_.resize(kept);
}

}  // namespace sumout
