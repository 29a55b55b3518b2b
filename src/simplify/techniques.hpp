// The techniques of the simplifier. Each takes a settled formula that is not refuted, keeps its count,
// stops soon after the ticks run out, and returns whether it changed the formula, which then needs settling.
// They reason from the clauses and XORs alone, and so remove no variable of a linear constraint.
#pragma once

#include "simplify/reduction.hpp"

namespace sumout {

// Merges literals that imply each other through binary clauses. Their weights multiply.
bool merge_equivalent(Reduction& reduction, Ticks& ticks);
// Finds failed literals, and the units and equivalences that follow from both values of a variable.
bool probe(Reduction& reduction, Ticks& ticks);
// Drops clauses that contain another, and literals that resolving with another clause removes.
bool subsume(Reduction& reduction, Ticks& ticks);
// Drops the literals that propagation shows a clause does not need.
bool vivify(Reduction& reduction, Ticks& ticks);
// Moves clauses that propagation derives from the others to the implied ones.
bool sparsify(Reduction& reduction, Ticks& ticks);
// Like vivify() and sparsify(), but the SAT oracle finds all such literals and clauses if it has the ticks.
bool vivify_completely(Reduction& reduction, Ticks& ticks);
bool sparsify_completely(Reduction& reduction, Ticks& ticks);
// Recognises XORs among the clauses, and finds units and equivalences by Gaussian elimination.
bool solve_xors(Reduction& reduction, Ticks& ticks);
// Removes variables that occur only in one or two XORs, where their weights allow it.
bool eliminate_in_xors(Reduction& reduction, Ticks& ticks);
// Asks the SAT oracle for the backbone, and for equivalent literals.
bool sweep(Reduction& reduction, Ticks& ticks);
// Resolves away hidden variables, and shown ones with equal weights that a gate defines.
bool eliminate_gates(Reduction& reduction, Ticks& ticks);
// Like eliminate_gates(), but asks the SAT oracle whether a variable is defined where no gate shows it.
bool eliminate_defined(Reduction& reduction, Ticks& ticks);
// Drops clauses that are blocked on a hidden variable.
bool drop_blocked(Reduction& reduction, Ticks& ticks);
// Hides shown variables with equal weights that the other shown ones define.
bool hide_defined(Reduction& reduction, Ticks& ticks);
// Moves a variable with one neighbour into that one's weights, and merges variables that only imply the same clauses.
bool fold_into_weights(Reduction& reduction, Ticks& ticks);

}  // namespace sumout
