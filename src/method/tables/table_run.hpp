// The methods that follow a plan on tables.
#pragma once

#include "method/run.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// Counts on tables. Their cost is known in advance, so this run takes no turns: it is made only once it is chosen.
std::unique_ptr<Run> table_run(Planned planned, const Context& context);

}  // namespace sumout
