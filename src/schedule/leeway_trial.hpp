// Simplifies in ways that can widen a formula's graph, and lets a plan judge the result.
#pragma once

#include <optional>

#include "plan/planner.hpp"
#include "simplify/simplifier.hpp"

namespace sumout {

// Whether some leeway has not been tried on this formula, nor on one that it came from.
bool has_untried_leeway(const Simplifier& simplifier);

// Tries the next leeway on a copy of the formula, and returns the copy if its plan is about as cheap as the best so
// far. Its notes then have that plan's order. `planner` is for the formula whose variables are named in `original`,
// which the simplifier started from.
std::optional<Simplifier> try_leeway(Simplifier& simplifier, const Planner& planner, std::span<const Var> original,
                                     Ticks& ticks);

}  // namespace sumout
