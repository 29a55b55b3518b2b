#include "evaluate/walk.hpp"

namespace sumout {

Walk::Walk(PlanSetup& setup, std::span<const State> slice, Results own, Results* shared)
    : joiner(setup, slice),
      own_results(std::move(own)),
      results(shared != nullptr ? *shared : own_results),
      setup_(setup),
      slice_(slice.begin(), slice.end()) {
  assert(slice.size() <= setup.plan.sliced.size() && is_valid(setup.plan, setup.formula));
  if (shared == nullptr) results.resize(setup.plan.nodes());
}

std::unique_ptr<Walk> Walk::helper() const {
  std::unique_ptr<Walk> walk(new Walk(setup_, slice_, {}, &results));
  walk->only_counts_ = only_counts_;
  return walk;
}

void Walk::absorb(const Walk& helper) {
  roots_.multiply(helper.roots_.value());
  joiner.note_used(helper.joiner.used());
}

std::vector<Message*> Walk::children_of(std::uint32_t node) {
  std::vector<Message*> children;
  children.reserve(4);
  setup_.plan.for_each_child(node, [&](std::uint32_t child) {
    assert(results[child] != nullptr);
    children.push_back(results[child].get());
  });
  std::ranges::reverse(children);
  return children;
}

bool Walk::step(std::uint32_t node, Ticks& ticks, const std::vector<bool>& is_kept) {
  const Plan& plan = setup_.plan;
  if (node % 64 == 63 || plan.rows(node) > 0x1p14)
    setup_.budget.progress("{}s: step {} of {}", setup_.record.engine(), node + 1, plan.nodes());
  const double start = setup_.record.now();
  std::optional<Message> result = joiner.join(
      {plan.factors[node], children_of(node), plan.removed[node], plan.widths[node], true, is_kept.empty()}, ticks);
  setup_.record.step(node, result && result->index() == 0 ? "table" : "diagram", start,
                     result ? Joiner::bytes(*result) : 0);
  if (!result) return false;
  if (only_counts_) roots_.multiply({joiner.take_common_factor(*result)});
  results[node] = std::make_shared<Message>(std::move(*result));
  plan.for_each_child(node, [&](std::uint32_t child) {
    if (is_kept.empty() || !is_kept[child]) results[child].reset();
  });
  return true;
}

bool Walk::reach(std::uint32_t top, Ticks& ticks, const std::vector<bool>& is_kept) {
  if (results[top] != nullptr) to_do_.clear();  // Helpers may have gone on from where it paused.
  if (to_do_.empty())
    to_do_ = setup_.plan.missing_for(top, [&](std::uint32_t node) { return results[node] != nullptr; });
  assert(to_do_.empty() || to_do_.front() == top);
  for (; !to_do_.empty(); to_do_.pop_back()) {
    next_node_ = to_do_.back();
    if (ticks.exhausted() || !step(next_node_, ticks, is_kept)) return false;
  }
  return true;
}

std::optional<RoundedCount> Walk::count(Ticks& ticks) {
  only_counts_ = true;
  for (; next_root_ < setup_.plan.nodes(); ++next_root_) {
    if (setup_.plan.parent[next_root_] != kNone) continue;
    if (!reach(next_root_, ticks)) return std::nullopt;
    RoundedCount value = joiner.value(*std::exchange(results[next_root_], nullptr), {});
    if (value.value.is_zero()) return value;
    roots_.multiply(std::move(value));
  }
  return roots_.value();
}

}  // namespace sumout
