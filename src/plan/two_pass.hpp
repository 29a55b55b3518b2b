// A plan made fit for a pass up the tree and another one down.
#pragma once

#include <vector>

#include "plan/plan.hpp"

namespace sumout {

// The plan has one root. Each node has few children, since the pass down multiplies the others for each child. It also
// removes few variables, since the pass down looks at every assignment to them.
struct TwoPassPlan {
  // With `saves_memory`, only some large results wait for the way down, and the others are computed again from them.
  TwoPassPlan(const Formula& formula, const Plan& given, bool saves_memory);

  [[nodiscard]] std::uint32_t root() const { return plan.nodes() - 1; }
  [[nodiscard]] std::span<const Var> result_vars(std::uint32_t node) const {
    return bags[node].subspan(plan.removed[node].size());
  }

  Plan plan;
  Lists<Var> bags;
  std::vector<bool> has_shown;  // The subtree removes a shown variable, so the way down visits the node.
  std::vector<bool> is_kept;    // The result outlives its parent's step on the way up.
  double bytes = 0;             // The most that tables hold at once.
};

}  // namespace sumout
