// Asks whether a growing cube still has a model.
#pragma once

#include "method/enumeration/solver.hpp"
#include "relax/ordered_formula.hpp"

namespace sumout {

// Clauses that it learns stay. They rule out only cubes without a model.
class CubeSolver {
 public:
  using Values = std::vector<std::uint8_t>;    // By variable.
  using Answer = enumeration::Solver::Answer;  // Unknown if the ticks run out.

  CubeSolver(const OrderedFormula& ordered, Budget& budget);

  // Both return false if propagation refutes the new cube. The first makes it the values of these variables.
  bool move_to(std::span<const Var> vars, const Values& values, Ticks& ticks);
  // Keeps so many literals, and adds this one.
  bool enter(std::size_t kept, Lit lit, Ticks& ticks);
  // Adds a literal that propagation has found.
  void add_implied(Lit lit) { solver_.push(cube_.emplace_back(lit)); }
  [[nodiscard]] const Propagator& state() const { return solver_.state(); }

  Answer find_model(Values& values, Ticks& ticks);
  // Notes that the cube as it is now agrees with the model that mend() will be given.
  void mark() { mark_ = {state().trail().size(), solver_.conflicts()}; }
  // Whether the cube has a model. If so, `flips` are the variables in which one differs from `model`.
  Answer mend(const Values& model, std::vector<Var>& flips, Ticks& ticks);

 private:
  void pop_to(std::size_t size);

  [[nodiscard]] std::size_t first_unmarked() const { return solver_.conflicts() == mark_.second ? mark_.first : 0; }
  std::optional<Lit> repair_for(Lit flipped, const Values& model, Ticks& ticks) const;
  bool try_repairs(const Values& model, Ticks& ticks);

  Reservation memory_;
  enumeration::Task task_;
  Lists<std::uint32_t> occurs_;  // By literal.
  enumeration::Solver solver_;
  std::vector<Lit> cube_;
  std::pair<std::size_t, std::uint64_t> mark_;  // The trail's length and the conflicts.
};

}  // namespace sumout
