// Counts a formula with its groups of hidden variables replaced, with the whole pipeline.
#pragma once

#include "method/run.hpp"

namespace sumout {

// For Purpose::count. `table_ticks` is the cost of the best plan for the formula as it is.
std::unique_ptr<Run> group_run(std::shared_ptr<const Formula> formula, double table_ticks, const Context& context);

}  // namespace sumout
