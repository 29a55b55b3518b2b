// Learns clauses from a propagator's conflicts, and forgets those that are of no use.
#pragma once

#include <functional>
#include <vector>

#include "control/ticks.hpp"
#include "sat/activities.hpp"
#include "sat/propagator.hpp"

namespace sumout {

// The oracle, search and enumeration all learn through this class. Each of them chooses for itself what to decide, how
// far to jump back, when to restart, and how fast the activities decay.
class Learner {
 public:
  struct Backjump {
    std::uint32_t conflict_level = 0;  // The assignment up to this level has no model.
    std::uint32_t jump_level = 0;      // From this level on, the clause forces its first literal.
  };
  using Listener = std::function<void(std::span<const Lit>)>;

  // The clauses that `state` has by now are never forgotten.
  Learner(Propagator& state, Var variables, const Tuning& tuning);
  Learner(const Learner&) = delete;
  Learner& operator=(const Learner&) = delete;

  // Keeps for good all clauses that the propagator has by now. It must come before the first conflict.
  void keep_present_clauses();
  // Adds a clause that follows from the formula, while nothing is assigned.
  void add_implied(std::span<const Lit> clause);
  // The same at any time. False, and nothing is added, if the clause would force a literal now or is false.
  bool try_add_implied(std::span<const Lit> clause);
  // The listener gets each learnt clause while its conflict is still on the trail, and the empty one on level 0.
  void report_to(Listener listener) { listener_ = std::move(listener); }

  // Derives and stores the clause at the first unique implication point of the conflict that propagation has found.
  Backjump learn();
  [[nodiscard]] std::span<const Lit> learnt() const { return clause_; }
  // The variables that learn() last met, and whose activities it bumped.
  [[nodiscard]] std::span<const Var> involved() const { return involved_; }
  // Makes the first literal of the learnt clause true. The caller has jumped back, but not below the jump level.
  void assert_learnt();
  // Learnt units are undone with the levels that they were found on, so each new branch repeats them.
  void assert_units();
  // The negations of the decisions that have made these literals false.
  std::vector<Lit> decisions_behind(std::span<const Lit> falsified);
  // Undoes the whole trail and drops all that has been learnt. From then on, nothing is forgotten in any other way.
  void forget_all();

  // undo() and backtrack() work like the propagator's, and also save each variable's value as its phase.
  void undo(std::uint32_t trail_size, std::uint32_t level);
  void backtrack(std::uint32_t level) { undo(state_.end_of_level(level), level); }
  [[nodiscard]] Lit saved_phase(Var var) const { return Lit::of(var, phase_[var] != 0); }
  void save_phase(Lit lit) { phase_[lit.var()] = lit.positive() ? 1 : 0; }

  // The learnt clauses that are worth taking to another search.
  [[nodiscard]] Lists<Lit> best_clauses() const;
  // The units and binary clauses that it has learnt itself, oldest first.
  [[nodiscard]] const Lists<Lit>& short_clauses() const { return short_clauses_; }
  [[nodiscard]] std::uint64_t conflicts() const { return conflicts_; }
  // For the long clauses that it may forget, with their watches and room to grow.
  [[nodiscard]] std::size_t bytes() const { return 4 * sizeof(Lit) * (state_.end() - first_learnt_); }
  std::size_t take_ticks() { return std::exchange(ticks_, 0); }

  Activities activities;

 private:
  enum class Mark : std::uint8_t { none, seen, needless, needed };

  bool meet(Var var);
  void derive(std::uint32_t level);
  void minimise();
  bool is_needless(Var var, std::uint64_t levels, int depth);
  std::uint32_t glue();
  void note_use(Propagator::Ref clause);
  void forget_some();

  Propagator& state_;
  double forgetting_interval_;  // In conflicts.
  double forgotten_share_;
  double protected_glue_;
  Listener listener_;
  Propagator::Ref first_learnt_;
  Propagator::Ref forgotten_until_ = 0;  // forget_all() has taken the learnt clauses before this out of propagation.
  std::vector<Lit> clause_;
  Propagator::Ref clause_ref_ = kNone;
  std::vector<Lit> units_;
  std::vector<std::uint32_t> settled_at_;  // For the first units: a length of the trail at which each has a value.
  Lists<Lit> short_clauses_;
  std::vector<Mark> marks_;
  std::vector<Var> involved_;
  std::vector<Var> judged_;                   // The variables that minimising has marked.
  std::vector<std::uint64_t> level_seen_at_;  // By level: the last conflict whose clause had it.
  std::vector<std::uint8_t> phase_;
  std::uint64_t conflicts_ = 0;
  std::uint64_t next_forgetting_;  // In conflicts.
  std::uint64_t collected_at_ = 0;
  std::size_t ticks_ = 0;
};

}  // namespace sumout
