// A linear constraint is a clique in the primal graph, but needs only one variable of state: the sum so far.
#pragma once

#include "plan/graph.hpp"

namespace sumout {

struct Summed {
  Formula formula;
  // Follows the given places, and removes each new variable between the two that it joins.
  Ordering sweep;
  double moves_wanted = 0;  // At most so many would give each constraint its running sum.
};

// The same count, with each linear constraint cut into a chain that carries its running sum. The sums are new
// variables, numbered last. A chain reads first the variable that has the last place, so a plan that follows the places
// looks each sum up in a table, and need not add up all ways to it. Once so many moves are used up, constraints on
// Boolean variables become adders, and others stay whole.
Summed with_running_sums(const Formula& formula, std::span<const std::uint32_t> place, double moves, Ticks& ticks);

// A Boolean formula's count with clauses and XORs alone, and with new variables that are defined and numbered last.
Formula without_linears(Formula formula, Budget& budget);

}  // namespace sumout
