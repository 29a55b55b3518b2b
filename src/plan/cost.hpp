// What a plan will cost on tables. Unlike that of the other engines, it is known in advance.
#pragma once

#include "plan/plan.hpp"

namespace sumout {

struct TableCost {
  double ticks = 0;  // For all slices, on one thread.
  double bytes = 0;  // The most held at once.
  double rows = 0;   // Of all products of one slice.
};

TableCost table_cost(const Plan& plan);

// For each node, the ticks and the peak bytes of its whole subtree, in one slice.
struct SubtreeCost {
  double ticks = 0;
  double bytes = 0;
};
std::vector<SubtreeCost> subtree_costs(const Plan& plan);

// Both are for one node in one slice.
double step_ticks(const Plan& plan, std::uint32_t node);
double result_bytes(const Plan& plan, std::uint32_t node);

}  // namespace sumout
