// The clusterings of the published method, as plans.
#pragma once

#include "plan/plan.hpp"
#include "sumout/options.hpp"

namespace sumout {

// With hidden variables, each connected group of them is clustered and removed first, and its result then takes part
// in the clustering of the shown ones as a clause would.
Plan plan_from_clustering(const Formula& formula, Clustering clustering, std::span<const Var> cluster_order);

}  // namespace sumout
