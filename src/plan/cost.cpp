#include "plan/cost.hpp"

#include <algorithm>

namespace sumout {
namespace {

// Measured on AVX2 lanes. They err on the dear side: a long run on tables takes about half a nanosecond for a tick.
constexpr double kTicksPerStep = 1500;
constexpr double kTicksPerFactor = 40;
constexpr double kTicksPerRow = 0.25;
constexpr double kTicksPerRowAndOperand = 0.25;
constexpr double kTicksPerByteFromMemory = 0.1;
constexpr double kTicksPerFreshByte = 1;
constexpr double kCacheBytes = 2 << 20;

double traffic(double bytes) { return bytes > kCacheBytes ? bytes * kTicksPerByteFromMemory : 0; }

}  // namespace

double result_bytes(const Plan& plan, std::uint32_t node) { return sizeof(double) * plan.result_rows(node); }

double step_ticks(const Plan& plan, std::uint32_t node) {
  double ticks = kTicksPerStep + kTicksPerFactor * static_cast<double>(plan.factors[node].size()) +
                 traffic(result_bytes(plan, node));
  double operands = 0;
  plan.for_each_child(node, [&](std::uint32_t child) {
    ticks += traffic(result_bytes(plan, child));
    ++operands;
  });
  return ticks + plan.rows(node) * (kTicksPerRow + kTicksPerRowAndOperand * std::min(operands, 3.0));
}

std::vector<SubtreeCost> subtree_costs(const Plan& plan) {
  std::vector<SubtreeCost> costs(plan.nodes());
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    SubtreeCost& cost = costs[node];
    const double rows = plan.rows(node);
    double held = 0;
    double operands = 0;
    plan.for_each_child(node, [&](std::uint32_t child) {
      const double bytes = result_bytes(plan, child);
      cost.ticks += costs[child].ticks;
      cost.bytes = std::max(cost.bytes + bytes, costs[child].bytes);  // Later siblings run while it is held.
      held += bytes;
      ++operands;
    });
    // Of three or more operands, small ones are first multiplied into at most a quarter of the step's rows.
    const double products = operands > 2 ? sizeof(double) * std::min(rows, 2 * plan.result_rows(node)) / 4 : 0;
    cost.bytes = std::max(cost.bytes, held + products + result_bytes(plan, node));
    cost.ticks += step_ticks(plan, node);
  }
  return costs;
}

TableCost table_cost(const Plan& plan) {
  const std::vector<SubtreeCost> costs = subtree_costs(plan);
  TableCost total;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    total.rows += plan.rows(node);
    if (plan.parent[node] != kNone) continue;
    total.ticks += costs[node].ticks;
    total.bytes = std::max(total.bytes, costs[node].bytes);
  }
  total.ticks *= plan.slices();
  total.ticks += total.bytes * kTicksPerFreshByte;
  return total;
}

}  // namespace sumout
