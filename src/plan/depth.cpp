#include "plan/depth.hpp"

#include <algorithm>

namespace sumout {

std::vector<std::uint32_t> depths_from_centre(const Plan& plan, const Lists<Var>& scopes) {
  assert(plan.sliced.empty());
  std::vector<std::size_t> removed_before(plan.nodes() + 1, 0);
  for (std::uint32_t node = 0; node < plan.nodes(); ++node)
    removed_before[node + 1] = removed_before[node] + plan.removed[node].size();
  const auto size_of = [&](std::uint32_t node) { return removed_before[node + 1] - removed_before[plan.first[node]]; };

  // First the path from each centre up to its root, and then the nodes that hang from it.
  std::vector<std::uint32_t> depth(plan.nodes(), kNone);
  std::vector<std::uint32_t> depth_on_path(plan.nodes());
  for (std::uint32_t node = plan.nodes(); node-- > 0;) {
    if (plan.parent[node] == kNone) {
      std::uint32_t centre = plan.first[node];
      while (centre != node && 2 * size_of(centre) <= size_of(node)) ++centre;
      for (std::uint32_t steps = 0; centre != kNone; centre = plan.parent[centre])
        depth[centre] = depth_on_path[centre] = steps++;
    } else if (depth[node] == kNone) {
      depth[node] = depth[plan.parent[node]] + 1;
      depth_on_path[node] = depth_on_path[plan.parent[node]];
    }
  }

  // A variable that is removed on the path is in it from where its lowest factor joins.
  std::vector<std::uint32_t> result(plan.removed.items().size(), 0);
  std::vector<bool> on_path(result.size());
  for (std::uint32_t node = plan.nodes(); node-- > 0;) {
    for (const Var var : plan.removed[node]) {
      result[var] = depth[node];
      on_path[var] = depth[node] == depth_on_path[node];
    }
    for (const std::uint32_t factor : plan.factors[node]) {
      for (const Var var : scopes[factor]) {
        if (on_path[var]) result[var] = std::min(result[var], depth_on_path[node]);
      }
    }
  }
  return result;
}

}  // namespace sumout
