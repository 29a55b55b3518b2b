// Runs a whole plan on tables: its slices, its independent subtrees and its large steps, on several threads.
#pragma once

#include "execute/table_steps.hpp"

namespace sumout {

// The count under the weights. It is the same, bit for bit, for any number of threads.
Tally run_on_tables(const Formula& formula, const Plan& plan, const Weights& weights, table::Settings settings,
                    int threads, Budget& budget);

}  // namespace sumout
