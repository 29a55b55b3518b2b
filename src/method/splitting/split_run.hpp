// Split, simplify and plan again: a search whose every decision is chosen to make the tables cheap.
//
// Fixing a variable often does more than halve a plan's cost: units follow, clauses go, and a narrower plan appears. So
// each branch is simplified, split into components and planned anew, until the tables can take it.
#pragma once

#include "method/run.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// The plan may be for the formula with chains.
std::unique_ptr<Run> split_run(const Formula& formula, const Lists<Lit>& implied, const Planned& planned,
                               const Context& context);

}  // namespace sumout
