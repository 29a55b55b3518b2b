#include "plan/slicing.hpp"

#include <algorithm>

namespace sumout {
namespace {

constexpr double kMostSlices = 0x1p46;  // So that one more variable's states still fit a word.

}  // namespace

// A step that has the variable halves, and so costs nothing extra for running twice.
std::vector<double> slicing_gains(const Planned& planned, double bytes) {
  const Plan& plan = planned.plan;
  const Lists<Var> bag_of = bags(plan, scopes(*planned.formula));
  std::vector<double> gains(planned.formula->variables(), 0);
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    const double weight = plan.rows(node) * (4 * result_bytes(plan, node) > bytes ? 4 : 1);
    for (const Var var : bag_of[node]) gains[var] += planned.formula->is_hidden(var) ? 0 : weight;
  }
  return gains;
}

std::optional<Planned> slice_to_fit(Planned planned, double bytes, double duration, Random& random, Ticks& ticks) {
  while (planned.cost.bytes > bytes) {
    ticks.budget().progress("slicing: {} variables", planned.plan.sliced.size());
    std::vector<Var> sliced = planned.plan.sliced;
    const std::vector<double> gains = slicing_gains(planned, bytes);
    const auto best = std::ranges::max_element(gains);
    if (best == gains.end() || *best < planned.cost.rows / 4096 || planned.plan.slices() > kMostSlices)
      return std::nullopt;
    sliced.push_back(static_cast<Var>(best - gains.begin()));
    OrderSearch search(planned.formula, hidden_first(planned.plan.removal_order(), planned.formula->quantifiers),
                       std::move(sliced), ticks);
    if (search.best().cost.bytes > bytes) search.polish(duration, random, ticks);
    planned = search.best();
  }
  return planned;
}

}  // namespace sumout
