// Turns the reasons on a trail into the hints of a proof's steps.
#pragma once

#include "method/search/proof.hpp"
#include "sat/propagator.hpp"

namespace sumout::search {

// A step is put together backwards. The caller says which literals its last hints need, and trace() follows their
// reasons. Literals of level 0 are *facts*: each has a unit clause in the proof.
class Deriver {
 public:
  using ClauseId = Proof::ClauseId;

  // `names` has each variable's number in the proof's formula. All clauses of `state` are in the proof.
  Deriver(Proof& proof, std::vector<Var> names, Propagator& state);

  [[nodiscard]] const Propagator& state() const { return state_; }
  [[nodiscard]] Var name(Var var) const { return names_[var]; }
  [[nodiscard]] int dimacs(Lit lit) const { return Lit::of(names_[lit.var()], lit.positive()).dimacs(); }

  // The step gets this variable's value from its own clause, or from a hint that the caller puts first.
  void grant(Var var);
  // A hint needs this literal to be false, as it is on the trail.
  void need(Lit lit);
  // Calls need() for each literal of a clause that is in the proof, and returns the clause's number.
  ClauseId need_all(std::span<const Lit> clause);
  // Does what need_all() does, for the clause that propagation has found false.
  ClauseId need_conflict();
  // Follows reasons back to this place on the trail. Returns the needed literals from before it, which the step's
  // clause must have.
  std::span<const Lit> trace(std::uint32_t from);
  // Follows the reasons of these few true literals alone. The step then needs what they need.
  void trace_among(std::span<const Lit> literals);
  // Writes the step, with the reasons between the first and the last hints, and is ready for the next.
  ClauseId write(std::span<const int> clause, ProofWriter::Hints first, ProofWriter::Hints last);

  // Adds a clause that is false on the trail, and from whose negation the reasons lead to the conflict.
  void add_learnt(std::span<const Lit> clause);
  // Adds what remains of a clause without its literals that facts make false.
  void add_shortened(std::span<const Lit> clause, std::span<const Lit> rest);
  // Writes the units of all facts on the trail.
  void prove_facts();
  // Ends the proof, since this clause is false by the facts; or the conflict's is.
  void refute(std::span<const Lit> clause);
  void refute();

 private:
  [[nodiscard]] Proof::Key key_of(std::span<const Lit> clause) const;
  ClauseId unit_of(Lit fact);
  ClauseId settle(Lit lit);
  void settle_after_causes(Lit lit, std::span<const Lit> among);
  void add(std::span<const Lit> clause, ClauseId last_hint);

  Proof& proof_;
  std::vector<Var> names_;
  Propagator& state_;
  std::vector<Proof::Key> keys_;  // By literal.
  std::vector<ClauseId> units_;   // By literal; 0 until it is looked up.

  enum class Mark : std::uint8_t { none, wanted, settled };
  std::vector<Mark> marks_;
  std::vector<Lit> marked_;
  std::uint32_t wanted_ = 0;
  std::vector<ClauseId> hints_;    // The facts', while the step is put together.
  std::vector<ClauseId> reasons_;  // The last first.
  std::vector<Lit> assumed_;
  std::vector<int> clause_;
};

// Propagates the formula's units, with proof. Returns it with a unit for each fact, and without those variables in any
// other clause. If that shows that there is no model, the proof is ended and the result is empty.
std::optional<Formula> settled_with_proof(const Formula& formula, Proof& proof, Budget& budget);

}  // namespace sumout::search
