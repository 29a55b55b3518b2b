// Runs a whole plan on tables: its slices, its independent subtrees and its large steps, on several threads.
#pragma once

#include "evaluate/counted.hpp"
#include "plan/order_search.hpp"
#include "table/rows.hpp"

namespace sumout {

// The formula's count without its scale. It is the same, bit for bit, for any number of threads.
Counted count_on_tables(const Formula& formula, const Plan& plan, const Context& context,
                        table::RowPool* pool = nullptr);

}  // namespace sumout
