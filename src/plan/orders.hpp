// The variable orders of the published method.
#pragma once

#include "base/random.hpp"
#include "plan/graph.hpp"
#include "sumout/options.hpp"

namespace sumout {

// Only Order::random draws on the generator: the others break ties by the variables' numbers.
Ordering addmc_order(const Graph& graph, Order order, Random& random, Ticks& ticks);

// For an order without ties. It needs no graph, but only the formula can tell the order of appearance.
Ordering addmc_order(const Formula& formula, Order order, Random& random, Ticks& ticks);

// Whether the order leaves a choice among equally good variables.
bool has_ties(Order order);

// For an order with ties, on the graph of these cliques. A tie goes to the variable that comes first in `preferred`.
Ordering addmc_order(Lists<Var> cliques, Order order, const Ordering& preferred, Ticks& ticks);

}  // namespace sumout
