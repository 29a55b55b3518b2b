// Small, balanced vertex cuts by the multilevel method of Karypis and Kumar.
#pragma once

#include "base/random.hpp"
#include "plan/graph.hpp"

namespace sumout {

// A cut of a connected graph that leaves at most `most_share` of the vertices on either side.
std::vector<Var> multilevel_cut(const Graph& graph, double most_share, Random& random, Ticks& ticks);

}  // namespace sumout
