#include "plan/two_pass.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "plan/cost.hpp"

namespace sumout {
namespace {

constexpr std::size_t kMostChildren = 3;
constexpr double kMostAssignments = 16;
constexpr double kBytesAlwaysKept = 4 << 20;  // In all.

class Narrower {
 public:
  Narrower(const Formula& formula, const Plan& given) : formula_(formula), given_(given), builder_(given.sliced) {}

  Plan run(const Lists<Var>& scope_of) && {
    std::vector<Child> result_of(given_.nodes());
    std::vector<Child> roots;
    for (std::uint32_t node = 0; node < given_.nodes(); ++node) {
      std::vector<Child> children;
      given_.for_each_child(node, [&](std::uint32_t child) { children.push_back(result_of[child]); });
      std::vector<Var> removed(given_.removed[node].begin(), given_.removed[node].end());
      // Without its transitions, a step would have to walk the states at both their ends.
      const auto others =
          has_transition(formula_, given_.factors[node])
              ? std::stable_partition(removed.begin(), removed.end(), [&](Var var) { return formula_.states(var) > 2; })
              : removed.begin();
      result_of[node] = {given_.result_rows(node),
                         add_steps(std::move(children), given_.factors[node], removed, others - removed.begin())};
      if (given_.parent[node] == kNone) roots.push_back(result_of[node]);
    }
    if (roots.size() != 1) add_steps(std::move(roots), {}, {});
    return std::move(builder_).finish(formula_.variables(), scope_of);
  }

 private:
  using Child = std::pair<double, std::uint32_t>;  // About its rows, and its node.

  // Joins the smallest children in pairs, and removes the variables a few at a time, but the first so many at once.
  // Returns the last node.
  std::uint32_t add_steps(std::vector<Child> children, std::span<const std::uint32_t> factors,
                          std::span<const Var> removed, std::size_t at_once = 0) {
    std::priority_queue smallest(std::greater{}, std::move(children));
    const auto adopt = [&](std::uint32_t parent) {
      const Child child = smallest.top();
      smallest.pop();
      builder_.set_parent(child.second, parent);
      return child.first;
    };
    while (smallest.size() > kMostChildren) {
      const std::uint32_t pair = builder_.add_node({}, {});
      const double rows = adopt(pair);
      smallest.emplace(rows + adopt(pair), pair);
    }
    do {
      std::size_t taken = std::exchange(at_once, 0);
      for (double assignments = 1; taken < removed.size(); ++taken) {
        assignments *= formula_.is_hidden(removed[taken]) ? 1 : formula_.states(removed[taken]);
        if (assignments > kMostAssignments && taken > 0) break;
      }
      const std::uint32_t step = builder_.add_node(std::exchange(factors, {}), removed.first(taken));
      while (!smallest.empty()) adopt(step);
      smallest.emplace(0, step);
      removed = removed.subspan(taken);
    } while (!removed.empty());
    return smallest.top().second;
  }

  const Formula& formula_;
  const Plan& given_;
  PlanBuilder builder_;
};

// Chooses the results to compute again. It cuts the tree into *stretches*, and keeps only the result at the top of
// each. A stretch holds about the geometric mean of the bytes of all results and of the largest, so that all the tops
// together are about as large as one whole stretch. Small results are always kept.
void drop_large_results(TwoPassPlan& passes) {
  const Plan& plan = passes.plan;
  double all = 0;
  double largest = 0;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    all += result_bytes(plan, node);
    largest = std::max(largest, result_bytes(plan, node));
  }
  if (all < 8 * kBytesAlwaysKept) return;
  const double longest = std::sqrt(all) * std::sqrt(largest);
  std::vector<double> stretch(plan.nodes(), 0);
  for (std::uint32_t node = 0; node < passes.root(); ++node) {
    const double bytes = result_bytes(plan, node);
    // A small result makes a cheap top, so it ends a stretch sooner.
    if (bytes * plan.nodes() < kBytesAlwaysKept || stretch[node] > longest * std::sqrt(bytes / largest)) continue;
    passes.is_kept[node] = false;
    stretch[plan.parent[node]] += stretch[node] + bytes;
  }
}

// Simulates both passes to find their peak. A result on the way down is as large as the one that went up.
double peak_bytes(const TwoPassPlan& passes) {
  const Plan& plan = passes.plan;
  std::vector<bool> is_present(plan.nodes());
  double held = 0;
  double peak = 0;
  const auto set = [&](std::uint32_t node, bool present) {
    if (is_present[node] != present) held += present ? result_bytes(plan, node) : -result_bytes(plan, node);
    is_present[node] = present;
    // The table engine multiplies small operands first, into at most a quarter of a step's rows.
    peak = std::max(peak, held + sizeof(double) * std::min(plan.rows(node) / 4, 4 * plan.result_rows(node)));
  };
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    set(node, true);
    plan.for_each_child(node, [&](std::uint32_t child) { set(child, passes.is_kept[child]); });
  }
  for (std::uint32_t node = plan.nodes(); node-- > 0;) {
    set(node, false);
    if (!passes.has_shown[node]) continue;
    const std::vector<std::uint32_t> missing =
        plan.missing_for(node, [&](std::uint32_t each) { return is_present[each]; });
    for (std::size_t i = missing.size(); i-- > 1;) set(missing[i], true);
    plan.for_each_child(node,
                        [&](std::uint32_t child) { held += passes.has_shown[child] ? result_bytes(plan, child) : 0; });
    set(node, false);
    held -= result_bytes(plan, node);
  }
  return peak;
}

}  // namespace

TwoPassPlan::TwoPassPlan(const Formula& formula, const Plan& given, bool saves_memory) {
  const Lists<Var> scope_of = scopes(formula);
  plan = Narrower(formula, given).run(scope_of);
  measure_rows(plan, scope_of, formula);
  bags = sumout::bags(plan, scope_of);
  has_shown.resize(plan.nodes());
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    if (!plan.removed[node].empty() && !formula.is_hidden(plan.removed[node][0])) has_shown[node] = true;
    if (has_shown[node] && node != root()) has_shown[plan.parent[node]] = true;
  }
  is_kept.assign(plan.nodes(), true);
  if (saves_memory) drop_large_results(*this);
  for (std::uint32_t node = 0; node < root(); ++node) {
    if (!has_shown[node]) is_kept[node] = has_shown[plan.parent[node]];
  }
  if (saves_memory) bytes = 1.25 * peak_bytes(*this);  // Blocks of rows are rounded up.
}

}  // namespace sumout
