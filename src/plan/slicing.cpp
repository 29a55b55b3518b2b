#include <algorithm>

#include "plan/slicing.hpp"

namespace sumout {
namespace {

constexpr std::size_t kMostSliced = 60;

// A step that has the variable halves, and so costs nothing extra for running twice. Steps near the size limit count
// for more, since they are the ones that must shrink.
Var cheapest_to_slice(const Planned& planned, double bytes) {
  const Plan& plan = planned.plan;
  const Lists<Var> bag_of = bags(plan, scopes(*planned.formula));
  std::vector<double> saved(planned.formula->variables(), 0);
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    const double weight = rows_at(plan.widths[node]) * (4 * result_bytes(plan, node) > bytes ? 4 : 1);
    for (const Var var : bag_of[node]) saved[var] += planned.formula->is_hidden(var) ? 0 : weight;
  }
  const auto best = std::ranges::max_element(saved);
  return best == saved.end() || *best < planned.cost.rows / 64 ? kNone : static_cast<Var>(best - saved.begin());
}

}  // namespace

std::optional<Planned> slice_to_fit(Planned planned, double bytes, double duration, Random& random, Ticks& ticks) {
  while (planned.cost.bytes > bytes) {
    ticks.budget().progress("slicing: {} variables", planned.plan.sliced.size());
    std::vector<Var> sliced = planned.plan.sliced;
    sliced.push_back(cheapest_to_slice(planned, bytes));
    if (sliced.back() == kNone || sliced.size() > kMostSliced) return std::nullopt;
    Track track(planned.formula, hidden_first(planned.plan.removal_order(), planned.formula->roles), std::move(sliced),
                ticks);
    if (track.best().cost.bytes > bytes) track.polish(duration, random, ticks);
    planned = track.best();
  }
  return planned;
}

}  // namespace sumout
