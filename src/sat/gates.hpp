// Finds, among a variable's clauses, a few that define it.
#pragma once

#include <vector>

#include "control/ticks.hpp"
#include "sat/clause_set.hpp"

namespace sumout {

// Clauses define a variable if they cannot all hold without it: for no values of their other variables are both of its
// values allowed. AND gates of any size are found by pattern, and any gate of up to six inputs by its truth table.
// Returns the clauses, sorted, or none.
std::vector<std::uint32_t> find_gate(Var var, ClauseSet& clauses, Ticks& ticks);

// Whether the clauses leave the variable a value for all values of the others: every resolvent on it is a tautology.
// Each is sorted.
bool is_total(Var var, std::span<const std::uint32_t> gate, const ClauseSet& clauses);

}  // namespace sumout
