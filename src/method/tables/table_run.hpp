// The methods that follow a plan on tables.
#pragma once

#include "method/run.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// Its cost is known in advance, so it is made only once it has won.
std::unique_ptr<Run> table_run(Planned planned, const Context& context);

}  // namespace sumout
