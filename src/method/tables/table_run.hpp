// The methods that follow a plan on tables.
#pragma once

#include "method/run.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// Its cost is known in advance, so it is made only once it has won.
std::unique_ptr<Run> table_run(Planned planned, const Context& context);

// Counts in one pass on integers, and not modulo many primes. Its cost depends on how long the rows get once their
// common factors are out, so it takes turns like the other contenders.
std::unique_ptr<Run> integer_table_run(Planned planned, const Context& context);

}  // namespace sumout
