#include "evaluate/pass_down.hpp"

#include <algorithm>

namespace sumout {

PassDown::PassDown(PlanSetup& setup, const TwoPassPlan& passes, std::span<const State> slice)
    : setup_(setup), passes_(passes), walk_(setup, slice), states_(formula_.variables(), 0) {
  walk_.reach(passes.root(), ticks_, passes.is_kept);
  total_ = {walk_.joiner.value(*walk_.results.back(), states_), plan_.width(), walk_.joiner.used()};
}

// Visits parents first, each while its children's results are present.
template <class Visit>
void PassDown::go_down(Visit visit) {
  const std::vector<bool> all(plan_.nodes(), true);
  for (std::uint32_t node = plan_.nodes(); node-- > 0;) {
    walk_.results[node].reset();
    if (!passes_.has_shown[node]) continue;
    setup_.budget.progress("going down: {} steps left", node + 1);
    plan_.for_each_child(node, [&](std::uint32_t child) { walk_.reach(child, ticks_, all); });
    const double start = setup_.record.now();
    visit(node);
    setup_.record.step(node, setup_.record.engine(), start, 0);
  }
}

Message PassDown::join(std::uint32_t node, const std::vector<Message*>& operands, std::span<const Var> summed) {
  return walk_.joiner.join({plan_.factors[node], operands, summed, plan_.widths[node]}, ticks_).value();
}

// A node's outside is the count of all the formula but its subtree, as a function of the variables that they share.
void PassDown::pass_down(std::uint32_t node, std::vector<std::optional<Message>>& outside) {
  if (plan_.first[node] == node) return;
  std::vector<Message> weights;
  for (const Var var : plan_.removed[node]) {
    if (weights_.is_weighted(var)) weights.push_back(walk_.joiner.weights_of(var));
  }
  plan_.for_each_child(node, [&](std::uint32_t child) {
    if (!passes_.has_shown[child]) return;
    std::vector<Message*> operands = walk_.children_of(node, child);
    operands.push_back(&*outside[node]);
    for (Message& weight : weights) operands.push_back(&weight);
    std::vector<Var> summed;
    for (const Var var : passes_.result_vars(child)) states_[var] = 1;
    for (const Var var : passes_.bags[node]) {
      if (std::exchange(states_[var], 0) == 0) summed.push_back(var);
    }
    outside[child] = join(node, operands, summed);
  });
}

// The removed variables' own weights are left out of the product, so the derivatives are right where one is 0.
void PassDown::read_off(std::uint32_t node, Message& outside, const RoundedCount& factor,
                        Lists<RoundedCount>& derivatives) {
  const std::span<const Var> removed = plan_.removed[node];
  std::vector<Message*> operands = walk_.children_of(node);
  operands.push_back(&outside);
  const Message joint = join(node, operands, passes_.result_vars(node));
  std::vector<RoundedCount> weights(removed.size());
  std::vector<RoundedCount> terms;
  do {
    for (std::size_t i = 0; i < removed.size(); ++i) weights[i] = weights_.rounded(removed[i], states_[removed[i]]);
    products_of_others(weights, walk_.joiner.value(joint, states_) * factor, terms);
    for (std::size_t i = 0; i < removed.size(); ++i) derivatives[removed[i]][states_[removed[i]]] += terms[i];
  } while (next_assignment(formula_, removed, states_));
}

void PassDown::differentiate(const RoundedCount& factor, Lists<RoundedCount>& derivatives) {
  std::vector<std::optional<Message>> outside(plan_.nodes());
  outside.back() = walk_.joiner.join({}, ticks_);
  go_down([&](std::uint32_t node) {
    if (!plan_.removed[node].empty()) read_off(node, *outside[node], factor, derivatives);
    pass_down(node, outside);
    outside[node].reset();
  });
}

Number PassDown::weight_at(std::uint32_t node, std::span<const State> states) {
  Number weight = weights_.one();
  for (const std::uint32_t factor : plan_.factors[node]) {
    if (formula_.is_tabular()) {
      weight *= weights_.table(factor)[row_index(formula_, factor, states)];
      continue;
    }
    const auto holding = std::ranges::count_if(formula_.factor(factor),
                                               [&](Lit lit) { return (states[lit.var()] != 0) == lit.positive(); });
    if (formula_.is_xor(factor) ? holding % 2 == 0 : holding == 0) return 0;
  }
  for (const Var var : plan_.removed[node]) weight *= weights_.of(var, states[var]);
  plan_.for_each_child(node,
                       [&](std::uint32_t child) { weight *= walk_.joiner.value(*walk_.results[child], states).value; });
  return weight;
}

void PassDown::draw(std::span<const std::span<State>> models, Chooser& chooser) {
  std::vector<Number> options;
  go_down([&](std::uint32_t node) {
    const std::span<const Var> removed = plan_.removed[node];
    for (const std::span<State> model : models.first(removed.empty() ? 0 : models.size())) {
      options.clear();
      do {
        options.push_back(weight_at(node, model));
      } while (next_assignment(formula_, removed, model));
      for (std::size_t steps = chooser.pick(options); steps > 0; --steps) next_assignment(formula_, removed, model);
      ticks_.spend(100 * options.size());
    }
  });
}

}  // namespace sumout
