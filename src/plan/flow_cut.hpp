// Small, balanced vertex cuts from maximum flows, after Hamann and Strasser's FlowCutter.
#pragma once

#include "base/random.hpp"
#include "plan/graph.hpp"

namespace sumout {

// A cut of a connected graph with few vertices for the size of its smaller side. Sides with less than `least_share` of
// the vertices are a last resort. Empty if none was found, as in a clique.
std::vector<Var> flow_cut(const Graph& graph, double least_share, Random& random, Ticks& ticks);

}  // namespace sumout
