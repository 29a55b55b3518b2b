// A formula on its way to a simpler one with the same count.
#pragma once

#include <span>
#include <vector>

#include "problem/budget.hpp"
#include "problem/formula.hpp"
#include "simplify/undo.hpp"

namespace sumout {

// A technique edits `formula` and then calls settle(). Between techniques the formula is settled: every clause is
// sorted and has two or more distinct variables, every XOR three or more, no clause stands twice, every variable occurs
// and no weight is 0. Or it is refuted, and is the empty clause over no variables.
struct Reduction {
  // The weights of hidden variables are 1.
  Reduction(Formula input, Ticks& ticks);

  // Propagates units, moves fixed and free variables into the scale, and renumbers the rest.
  void settle(Ticks& ticks);
  [[nodiscard]] bool is_refuted() const { return formula.variables() == 0 && !formula.clauses.empty(); }

  // Makes a variable hidden. It must be defined by the shown ones that remain, and have equal weights.
  void hide(Var var);
  // Whether the variable's value leaves a model's weight as it is.
  [[nodiscard]] bool is_neutral(Var var) const { return formula.weight(Lit::of(var)) == formula.weight(~Lit::of(var)); }
  // See Undo::add_repair. `witness` is one of the literals.
  void record_repair(Lit witness, std::span<const Lit> literals, bool is_xor = false);

  Formula formula;
  // Clauses that follow from the formula. They would only widen a plan, but they help propagation.
  Lists<Lit> implied;
  std::vector<Var> original;  // Each variable's number in the input.
  Undo undo;
};

// Sorts a clause and drops its repeats. False for a tautology.
bool normalise_clause(std::vector<Lit>& clause);

// For each literal, the clauses that have it.
Lists<std::uint32_t> occurrences(const Lists<Lit>& clauses, Var variables);

}  // namespace sumout
