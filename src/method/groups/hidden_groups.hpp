// Replaces hidden variables by shown ones that the others define.
//
// A *group* is a set of hidden variables that clauses connect, and its *boundary* the shown variables in those clauses.
// A plan must remove the group first, so the whole boundary meets in one step. Often what the group says about its
// boundary can be checked by an automaton with few states that reads one variable at a time. Its states are functions
// of the boundary, so they can be shown without changing the count, and a plan may then remove variables in any order.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

class GroupReplacer {
 public:
  // The formula must outlive this.
  GroupReplacer(const Formula& formula, Ticks& ticks);

  // Replaces each group that has a small automaton, until the ticks run out. Returns whether it has finished.
  bool resume(Ticks& ticks);
  // Whether more hidden variables have gone than stayed, so far.
  [[nodiscard]] bool is_gaining() const { return replaced_ > kept_; }
  // Once finished: a formula with the same count, in which the variables of the states follow the old ones.
  // Nothing, unless most of the hidden variables have gone.
  std::optional<Formula> take_result();

 private:
  void keep(std::span<const std::uint32_t> factors);

  const Formula& formula_;
  Formula result_;
  // Both are indexed by the variable that names a group. One more list has the factors without a hidden variable.
  Lists<std::uint32_t> factors_;
  std::vector<std::size_t> sizes_;
  Var next_ = 0;
  std::size_t hidden_ = 0;
  std::size_t replaced_ = 0;
  std::size_t kept_ = 0;
};

}  // namespace sumout
