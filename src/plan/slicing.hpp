// Makes a plan fit in memory by fixing some variables.
#pragma once

#include "plan/order_search.hpp"

namespace sumout {

// For each variable, the rows of the steps that fixing it would halve; 0 for a hidden one. Steps whose results come
// near `bytes` count for more, since they are the ones that must shrink.
std::vector<double> slicing_gains(const Planned& planned, double bytes);

// Slices one variable at a time, the one that costs least extra work, and lets local search adapt the tree to its
// absence for `duration` ticks. Then it revises the slices together with the tree. Empty if only hidden variables would
// help, since their slices do not add up.
std::optional<Planned> slice_to_fit(Planned planned, double bytes, double duration, Random& random, Ticks& ticks);

}  // namespace sumout
