#include "plan/slicing.hpp"

#include <algorithm>

#include "control/tuning.hpp"

namespace sumout {
namespace {

constexpr double kMostSlices = 0x1p46;  // With one more sliced variable, the number of slices must still fit a word.

}  // namespace

// A step that has the sliced variable runs twice at half the size, so only the other steps cost more.
std::vector<double> slicing_gains(const Planned& planned, double bytes) {
  const Plan& plan = planned.plan;
  const Lists<Var> bag_of = bags(plan, scopes(*planned.formula));
  const Quantifier kind = sliceable(*planned.formula);
  std::vector<double> gains(planned.formula->variables(), 0);
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    const double weight = plan.rows(node) * (4 * result_bytes(plan, node) > bytes ? 4 : 1);
    for (const Var var : bag_of[node]) gains[var] += planned.formula->quantifiers[var] == kind ? weight : 0;
  }
  return gains;
}

static Planned with_slices(const Planned& planned, std::vector<Var> sliced, double duration, Random& random,
                           Ticks& ticks) {
  OrderSearch search(planned.formula, ticks, hidden_first(planned.plan.removal_order(), planned.formula->quantifiers),
                     std::move(sliced));
  search.polish(duration, random, ticks);
  return search.best();
}

static std::optional<Planned> slice_greedily(Planned planned, double bytes, double duration, Random& random,
                                             Ticks& ticks) {
  while (planned.cost.bytes > bytes) {
    ticks.budget().progress("slicing: {} variables", planned.plan.sliced.size());
    std::vector<Var> sliced = planned.plan.sliced;
    const std::vector<double> gains = slicing_gains(planned, bytes);
    const auto best = std::ranges::max_element(gains);
    if (best == gains.end() || *best < planned.cost.rows / 4096 || planned.plan.slices() > kMostSlices)
      return std::nullopt;
    assert(std::ranges::count(sliced, static_cast<Var>(best - gains.begin())) == 0);
    sliced.push_back(static_cast<Var>(best - gains.begin()));
    planned = with_slices(planned, std::move(sliced), duration, random, ticks);
  }
  return planned;
}

// The tree has adapted to the later slices, so an early one may no longer be the best choice.
std::optional<Planned> slice_to_fit(Planned planned, double bytes, double duration, Random& random, Ticks& ticks) {
  constexpr std::uint32_t kMostPutBack = 3;
  std::optional<Planned> best = slice_greedily(std::move(planned), bytes, duration, random, ticks);
  if (!best) return best;
  const auto revisions =
      static_cast<std::size_t>(ticks.tuning().slice_revisions * static_cast<double>(best->plan.sliced.size()));
  for (std::size_t revision = 0; revision < revisions; ++revision) {
    std::vector<Var> sliced = best->plan.sliced;
    for (std::uint32_t count = 1 + random.below(kMostPutBack); count > 0 && !sliced.empty(); --count)
      sliced.erase(sliced.begin() + random.below(static_cast<std::uint32_t>(sliced.size())));
    const double brief = duration / kMostPutBack;
    std::optional<Planned> other =
        slice_greedily(with_slices(*best, std::move(sliced), brief, random, ticks), bytes, brief, random, ticks);
    if (other && other->cost.ticks < best->cost.ticks) best = std::move(other);
  }
  return best;
}

}  // namespace sumout
