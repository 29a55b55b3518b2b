// Learns clauses from conflicts, and forgets those that are of no use.
#pragma once

#include <vector>

#include "control/ticks.hpp"
#include "method/search/deriver.hpp"
#include "sat/propagator.hpp"

namespace sumout::search {

class Learner {
 public:
  struct Backjump {
    std::uint32_t conflict_level = 0;  // The assignment up to this level has no model.
    std::uint32_t jump_level = 0;      // From this level on, the clause forces its first literal.
  };

  // The clauses that `state` has by now are never forgotten.
  Learner(Propagator& state, Var variables, const Tuning& tuning);

  // Adds a clause that follows from the formula, while nothing is assigned.
  void add_implied(std::span<const Lit> clause);

  // From now on, each learnt clause and a conflict on level 0 go into the proof.
  void prove_by(Deriver& deriver) { deriver_ = &deriver; }

  // Derives the first-UIP clause from the conflict that propagation has found, and stores it.
  Backjump learn();
  [[nodiscard]] std::span<const Lit> learnt() const { return clause_; }
  // Makes that clause's first literal true. The rest of it is false.
  void assert_learnt();
  // Learnt units are undone with the levels that they were found on, so each new branch repeats them.
  void assert_units();
  // Undoes the trail to this length and this level, and remembers the values.
  void undo(std::uint32_t trail_size, std::uint32_t level);

  [[nodiscard]] Lit saved_phase(Var var) const { return Lit::of(var, phase_[var] != 0); }
  // In about how many recent conflicts the variable took part.
  [[nodiscard]] float activity(Var var) const { return activity_[var] * activity_unit_; }
  void decay(float factor);
  // The variables of the last conflict.
  [[nodiscard]] std::span<const Var> involved() const { return involved_; }

  // The learnt clauses that are worth taking to another search.
  [[nodiscard]] Lists<Lit> best_clauses() const;
  // The units and binary clauses that it has learnt itself, oldest first.
  [[nodiscard]] const Lists<Lit>& short_clauses() const { return short_clauses_; }
  [[nodiscard]] std::uint64_t conflicts() const { return conflicts_; }
  std::size_t take_ticks() { return std::exchange(ticks_, 0); }

 private:
  enum class Mark : std::uint8_t { none, seen, needless, needed };

  void derive(std::uint32_t level);
  void minimise();
  bool is_needless(Var var, std::uint64_t levels, int depth);
  std::uint32_t glue();
  void note_use(Propagator::Ref clause);
  void forget_some();

  Propagator& state_;
  const Tuning& tuning_;
  Deriver* deriver_ = nullptr;
  Propagator::Ref first_learnt_;
  std::vector<Lit> clause_;
  Propagator::Ref clause_ref_ = kNone;
  std::vector<Lit> units_;
  std::vector<std::uint32_t> settled_at_;  // For the first units: a length of the trail at which each has a value.
  Lists<Lit> short_clauses_;
  std::vector<Mark> marks_;
  std::vector<Var> involved_;
  std::vector<Var> judged_;
  std::vector<std::uint64_t> level_seen_at_;
  std::vector<std::uint8_t> phase_;
  std::vector<float> activity_;
  float activity_unit_ = 1;
  std::uint64_t conflicts_ = 0;
  std::uint64_t next_forgetting_;
  std::size_t ticks_ = 0;
};

}  // namespace sumout::search
