// The one walk up a plan, and the one loop over its slices.
#pragma once

#include <memory>

#include "control/tuning.hpp"
#include "evaluate/joiner.hpp"

namespace sumout {

// The threads at hand, unless the work is too short to wake them for.
inline int threads_worth(double ticks, const Budget& budget) {
  return ticks < budget.tuning().ticks_worth_table_threads ? 1 : budget.arena().threads();
}

// Computes the results of one slice's nodes, children first. It skips the subtrees whose results it has.
class Walk {
 public:
  using Results = std::vector<std::shared_ptr<Message>>;  // By node; null where there is none.

  explicit Walk(PlanSetup& setup, std::span<const State> slice = {}, Results ready = {})
      : Walk(setup, slice, std::move(ready), nullptr) {}
  Walk(const Walk&) = delete;
  Walk& operator=(const Walk&) = delete;
  ~Walk() = default;

  // Computes the node's result. Those below it are dropped after use, unless `is_kept` says otherwise. False if the
  // ticks run out; the next call must then be for the same node.
  bool reach(std::uint32_t top, Ticks& ticks, const std::vector<bool>& is_kept = {});
  // The product of the roots, without the weights of the sliced variables. Empty if the ticks run out.
  std::optional<RoundedCount> count(Ticks& ticks);

  // Computes one node from its children's results. After a false, this walk's next step must be the same.
  bool step(std::uint32_t node, Ticks& ticks, const std::vector<bool>& is_kept);

  // A walk with the same results, for another thread to compute other nodes. It is absorbed once it has ended.
  [[nodiscard]] std::unique_ptr<Walk> helper() const;
  void absorb(const Walk& helper);

  [[nodiscard]] std::uint32_t next_node() const { return next_node_; }
  std::vector<Message*> children_of(std::uint32_t node);

  Joiner joiner;
  Results own_results;  // Empty in a helper.
  Results& results;

 private:
  Walk(PlanSetup& setup, std::span<const State> slice, Results own, Results* shared);

  PlanSetup& setup_;
  std::vector<State> slice_;
  std::vector<std::uint32_t> to_do_;  // The next one last.
  std::uint32_t next_node_ = 0;       // The node that it has last begun to compute.

  std::uint32_t next_root_ = 0;
  bool only_counts_ = false;     // No one else reads the results, so factors may be taken out of them.
  Product<RoundedCount> roots_;  // The product of those factors and of the finished roots.
};

// Adds up `run(slice)` over the assignments to the sliced variables. The order of the additions is always the same,
// and so is that of the calls, unless they are in parallel.
template <class RunSlice, class Result = std::invoke_result_t<RunSlice, std::span<const State>>>
Result sum_over_slices(const PlanSetup& setup, bool in_parallel, const RunSlice& run, std::vector<State> slice = {}) {
  setup.budget.check();
  if (slice.size() == setup.plan.sliced.size()) return run(slice);
  std::vector<Result> parts(setup.formula.states(setup.plan.sliced[slice.size()]));
  const auto run_part = [&](std::size_t state) {
    std::vector<State> longer = slice;
    longer.push_back(static_cast<State>(state));
    parts[state] = sum_over_slices(setup, in_parallel, run, std::move(longer));
  };
  if (in_parallel) setup.budget.arena().for_each(parts.size(), run_part);
  for (std::size_t state = 0; state < parts.size(); ++state) {
    if (!in_parallel) run_part(state);
    if (state != 0) parts[0] += parts[state];
  }
  return std::move(parts[0]);
}

}  // namespace sumout
