#include "evaluate/tree_pass.hpp"

#include <algorithm>

namespace sumout {

TreePass::TreePass(const Formula& formula, const Weights& weights, const TwoPassPlan& passes, Joiner& joiner,
                   Budget& budget)
    : formula_(formula),
      weights_(weights),
      passes_(passes),
      plan_(passes.plan),
      joiner_(joiner),
      budget_(budget),
      record_(joiner.engine(), formula, plan_, budget),
      results_(plan_.nodes()),
      is_present_(plan_.nodes()),
      states_(formula.variables(), 0) {}

std::vector<Message*> TreePass::children_of(std::uint32_t node, std::uint32_t except) {
  std::vector<Message*> children;
  children.reserve(8);
  plan_.for_each_child(node, [&](std::uint32_t child) {
    if (child != except) children.push_back(&*results_[child]);
  });
  return children;
}

void TreePass::compute(std::uint32_t node) {
  const double start = record_.now();
  results_[node] =
      joiner_.join({plan_.factors[node], children_of(node), plan_.removed[node], true, plan_.widths[node]});
  is_present_[node] = true;
  record_.step(node, joiner_.engine(), start, joiner_.bytes(*results_[node]));
}

void TreePass::forget(std::uint32_t node) {
  results_[node].reset();
  is_present_[node] = false;
}

Tally TreePass::go_up() {
  const StageTimer timer = record_.turn();
  for (std::uint32_t node = 0; node < plan_.nodes(); ++node) {
    if (node % 256 == 255 || plan_.widths[node] > 12)
      budget_.progress("going up: step {} of {}", node + 1, plan_.nodes());
    compute(node);
    plan_.for_each_child(node, [&](std::uint32_t child) {
      if (!passes_.is_kept[child]) forget(child);
    });
  }
  record_.finish();
  return joiner_.value(*results_.back(), states_);
}

// Visits parents first, each while its children's results are present.
template <class Visit>
void TreePass::go_down(Visit visit) {
  const StageTimer timer = record_.turn();
  for (std::uint32_t node = plan_.nodes(); node-- > 0;) {
    forget(node);
    if (!passes_.has_shown[node]) continue;
    budget_.progress("going down: {} steps left", node + 1);
    for (const std::uint32_t missing : passes_.missing_below(node, is_present_)) compute(missing);
    const double start = record_.now();
    visit(node);
    record_.step(node, joiner_.engine(), start, 0);
  }
}

// A node's outside is the count of all the formula but its subtree, as a function of the variables that they share.
void TreePass::pass_down(std::uint32_t node, std::vector<std::optional<Message>>& outside) {
  if (plan_.first[node] == node) return;
  std::vector<Message> weights;
  for (const Var var : plan_.removed[node]) {
    if (weights_.is_weighted(var)) weights.push_back(joiner_.weights_of(var));
  }
  plan_.for_each_child(node, [&](std::uint32_t child) {
    if (!passes_.has_shown[child]) return;
    std::vector<Message*> operands = children_of(node, child);
    operands.push_back(&*outside[node]);
    for (Message& weight : weights) operands.push_back(&weight);
    std::vector<Var> summed;
    for (const Var var : passes_.result_vars(child)) states_[var] = 1;
    for (const Var var : passes_.bags[node]) {
      if (std::exchange(states_[var], 0) == 0) summed.push_back(var);
    }
    outside[child] = joiner_.join({plan_.factors[node], operands, summed, false, plan_.widths[node]});
  });
}

// The removed variables' own weights are left out of the product, so the derivatives are right where one is 0.
std::uint64_t TreePass::read_off(std::uint32_t node, Message& outside, const Number& factor, Lists<Number>& sums) {
  const std::span<const Var> removed = plan_.removed[node];
  std::vector<Message*> operands = children_of(node);
  operands.push_back(&outside);
  const Message joint =
      joiner_.join({plan_.factors[node], operands, passes_.result_vars(node), false, plan_.widths[node]});
  std::vector<Number> weights(removed.size());
  std::vector<Number> terms;
  Tally row;
  do {
    row = joiner_.value(joint, states_);
    for (std::size_t i = 0; i < removed.size(); ++i) weights[i] = weights_.of(removed[i], states_[removed[i]]);
    products_of_others(weights, row.value * factor, terms);
    for (std::size_t i = 0; i < removed.size(); ++i) sums[removed[i]][states_[removed[i]]] += terms[i];
  } while (next_assignment(formula_, removed, states_));
  return row.roundings;
}

std::uint64_t TreePass::differentiate(const Number& factor, Lists<Number>& sums) {
  std::vector<std::optional<Message>> outside(plan_.nodes());
  outside.back() = joiner_.join({{}, {}, {}, false, 0});
  std::uint64_t roundings = 0;
  go_down([&](std::uint32_t node) {
    if (!plan_.removed[node].empty()) roundings = std::max(roundings, read_off(node, *outside[node], factor, sums));
    pass_down(node, outside);
    outside[node].reset();
  });
  return roundings;
}

Number TreePass::weight_at(std::uint32_t node, std::span<const State> states) {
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
  plan_.for_each_child(node, [&](std::uint32_t child) { weight *= joiner_.value(*results_[child], states).value; });
  return weight;
}

void TreePass::draw(std::span<const std::span<State>> models, Chooser& chooser) {
  std::vector<Number> options;
  Ticks ticks(budget_);
  go_down([&](std::uint32_t node) {
    const std::span<const Var> removed = plan_.removed[node];
    for (const std::span<State> model : models.first(removed.empty() ? 0 : models.size())) {
      options.clear();
      do {
        options.push_back(weight_at(node, model));
      } while (next_assignment(formula_, removed, model));
      for (std::size_t steps = chooser.pick(options); steps > 0; --steps) next_assignment(formula_, removed, model);
      ticks.spend(100 * options.size());
    }
  });
}

}  // namespace sumout
