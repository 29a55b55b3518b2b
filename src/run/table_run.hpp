// Runs a whole plan on tables: its slices, its independent subtrees and its large steps, on several threads.
#pragma once

#include "plan/order_search.hpp"
#include "run/run.hpp"

namespace sumout {

// The formula's count without its scale. It is the same, bit for bit, for any number of threads.
Counted count_on_tables(const Formula& formula, const Plan& plan, const Context& context);

// Its cost is known in advance, so it is made only once it has won.
std::unique_ptr<Run> table_run(Planned planned, const Context& context);

}  // namespace sumout
