// Runs one plan on diagrams under several orders at once. A diagram's size can differ a thousandfold between two
// orders, and only trying them tells.
#pragma once

#include "method/run.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// The plan is for a formula of `given_variables`, or for that formula with chains.
std::unique_ptr<Run> diagram_race(const Planned& planned, Var given_variables, const Lists<Lit>& implied,
                                  const Context& context, Ticks& ticks);

}  // namespace sumout
