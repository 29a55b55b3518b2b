// Simplifies in ways that can widen a formula's graph, and lets a plan judge the result.
#pragma once

#include <optional>

#include "plan/planner.hpp"
#include "simplify/simplifier.hpp"

namespace sumout {

// Whether some leeway has not been tried on this formula, nor on one that it came from.
bool has_untried_leeway(const Simplifier& simplifier);

// What a trial must match: the best plan for the formula that the simplifier started from.
struct PlanToMatch {
  std::span<const Var> original;  // That formula's variables.
  std::vector<std::uint32_t> places;
  double ticks;
};

// Tries the leeway that the notes name as the last tried, on a copy of the formula. Returns the copy if its plan is
// about as cheap. Its notes then have that plan's order.
std::optional<Simplifier> try_leeway(const Simplifier& simplifier, const PlanToMatch& best, Ticks& ticks);

}  // namespace sumout
