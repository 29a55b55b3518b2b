// The default way to count: simplify, split into components, and plan and run each on the engine that suits it.
#pragma once

#include "execute/outcome.hpp"
#include "execute/preparation.hpp"

namespace sumout {

// The formula's count, with its scale. The weights of hidden variables are 1.
Outcome solve(Formula formula, const Context& context);

// The same for a formula of clauses, or nothing if it would take more than the ticks.
std::optional<Outcome> solve_within(Formula formula, const Context& context, Ticks& ticks);

}  // namespace sumout
