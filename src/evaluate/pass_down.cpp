#include "evaluate/pass_down.hpp"

#include <algorithm>

#include "plan/cost.hpp"

namespace sumout {

// What all threads of a pass for derivatives share.
struct PassDown::Descent {
  const RoundedCount& factor;
  Lists<RoundedCount>& derivatives;
  std::vector<std::optional<Message>> outside;
  const PassDown* first;
  TaskPool* pool = nullptr;
  std::vector<SubtreeCost> costs{};
  std::vector<std::unique_ptr<PassDown>> lanes{};

  void add_task(std::uint32_t top) {
    pool->add([this, top](int lane) {
      if (!lanes[lane]) lanes[lane].reset(new PassDown(first));
      lanes[lane]->descend(top, *this);
    });
  }
};

PassDown::PassDown(PlanSetup& setup, const TwoPassPlan& passes, std::span<const State> slice, bool shares_subtrees)
    : setup_(setup),
      passes_(passes),
      shares_subtrees_(shares_subtrees),
      walk_(std::make_unique<Walk>(setup, slice)),
      states_(formula_.variables(), 0) {
  assert(&plan_ == &passes.plan);
  if (shares_subtrees) SharedWalk(setup, *walk_).resume(ticks_, passes.is_kept);
  walk_->reach(passes.root(), ticks_, passes.is_kept);
  total_ = {walk_->joiner.value(*walk_->results.back(), states_), plan_.width(), walk_->joiner.used()};
}

PassDown::PassDown(const PassDown* first)
    : setup_(first->setup_), passes_(first->passes_), walk_(first->walk_->helper()), states_(formula_.variables(), 0) {}

// Visits parents first, each while its children's results are present. A visit lists the children that are to follow.
void PassDown::go_down(std::uint32_t top, const Visit& visit, const TaskPool* pool) {
  for (std::vector open{top}; !open.empty();) {
    const std::uint32_t node = open.back();
    open.pop_back();
    for (std::uint32_t below = passes_.has_shown[node] ? node : plan_.first[node]; below <= node; ++below)
      walk_->results[below].reset();
    if (!passes_.has_shown[node]) continue;
    const Arena::Scope scope = pool != nullptr ? pool->part_of_threads()
                                               : Arena::Scope(setup_.budget.arena(), setup_.budget.arena().threads());
    setup_.budget.progress("going down: {} steps left", node + 1);
    plan_.for_each_child(node, [&](std::uint32_t child) { walk_->reach(child, ticks_, keeps_all_); });
    const double start = setup_.record.now();
    const auto earlier = std::ssize(open);
    visit(node, open);
    std::sort(open.begin() + earlier, open.end());
    setup_.record.step(node, setup_.record.engine(), start, 0);
  }
}

// The product of the node's factors and the operands, as a function of the `kept` variables of the scope.
Message PassDown::project(std::span<const std::uint32_t> factors, const std::vector<Message*>& operands,
                          std::span<const Var> scope, std::span<const Var> kept) {
  std::vector<Var> summed;
  for (const Var var : kept) states_[var] = 1;
  std::ranges::copy_if(scope, std::back_inserter(summed), [&](Var var) { return states_[var] == 0; });
  for (const Var var : kept) states_[var] = 0;
  return walk_->joiner.join({factors, operands, summed, static_cast<std::uint32_t>(scope.size())}, ticks_).value();
}

// The variables of a node that something other than this child needs: its removal, its factors or its other children.
std::vector<Var> PassDown::needed_beside(std::uint32_t node, std::uint32_t child) {
  std::vector<Var> named(plan_.removed[node].begin(), plan_.removed[node].end());
  for (const std::uint32_t factor : plan_.factors[node])
    std::ranges::transform(formula_.factor(factor), std::back_inserter(named), &Lit::var);
  plan_.for_each_child(node, [&](std::uint32_t other) {
    if (other != child) std::ranges::copy(passes_.result_vars(other), std::back_inserter(named));
  });
  std::ranges::sort(named);
  std::vector<Var> needed;
  std::ranges::copy_if(passes_.bags[node], std::back_inserter(needed),
                       [&](Var var) { return std::ranges::binary_search(named, var); });
  return needed;
}

// A node's *outside* is the count of all the formula but its subtree, as a function of the variables that they share.
// This finds the outsides of the node's children, and the derivatives of the variables that it removes. All but the
// largest child's outside need the product of that child and the node's outside, so that is made only once.
void PassDown::visit_for_derivatives(std::uint32_t node, std::vector<std::uint32_t>& open, Descent& descent) {
  constexpr double kTicksWorthATask = 1e5;
  std::vector<std::optional<Message>>& outside = descent.outside;
  constexpr std::size_t kVariablesWorthLosing = 2;  // On tables, the product must be clearly smaller than the step.
  const std::span<const Var> removed = plan_.removed[node];
  std::vector<std::uint32_t> children;
  plan_.for_each_child(node, [&](std::uint32_t child) { children.push_back(child); });
  std::ranges::stable_sort(children, {}, [&](std::uint32_t child) { return Joiner::bytes(*walk_->results[child]); });
  // A child that another thread visits drops its result.
  Walk::Results results;
  for (const std::uint32_t child : children) results.push_back(walk_->results[child]);
  std::vector<Message> weights;
  for (const Var var : removed) {
    if (weights_.is_weighted(var) && !children.empty()) weights.push_back(walk_->joiner.weights_of(var));
  }
  std::vector<Var> scope(passes_.bags[node].begin(), passes_.bags[node].end());
  const auto operands_without = [&](std::uint32_t left_out) {
    std::vector<Message*> operands{&*outside[node]};
    for (std::size_t index = 0; index < children.size(); ++index) {
      if (children[index] != left_out) operands.push_back(results[index].get());
    }
    return operands;
  };
  const std::uint32_t largest = children.empty() ? kNone : children.back();
  const auto pass_to = [&](std::uint32_t child) {
    if (!passes_.has_shown[child]) return open.push_back(child);
    const double before = ticks_.spent();
    std::vector<Message*> operands = operands_without(child);
    for (Message& weight : weights) operands.push_back(&weight);
    std::optional<Message> mask = masks_ ? walk_->joiner.indicator(*walk_->results[child], ticks_) : std::nullopt;
    if (mask) operands.push_back(&*mask);
    outside[child] = project(plan_.factors[node], operands, scope, passes_.result_vars(child));
    // The largest child is left to another thread only if the rest of this visit is likely to take a while.
    const bool is_task = descent.pool != nullptr && descent.costs[child].ticks > kTicksWorthATask &&
                         (child != largest || ticks_.spent() - before > kTicksWorthATask);
    is_task ? descent.add_task(child) : open.push_back(child);
  };

  if (!children.empty()) pass_to(children.back());
  std::span<const std::uint32_t> smaller = std::span(children).first(children.empty() ? 0 : children.size() - 1);
  const auto uses = std::ranges::count_if(smaller, [&](std::uint32_t child) { return passes_.has_shown[child]; });
  std::vector<Var> asked;
  std::ranges::copy_if(removed, std::back_inserter(asked), [&](Var var) { return var < descent.derivatives.size(); });
  if (uses + (asked.empty() ? 0 : 1) > 1 && !has_transition(formula_, plan_.factors[node])) {
    std::vector<Var> needed = needed_beside(node, children.back());
    if (setup_.diagrams != nullptr || needed.size() + kVariablesWorthLosing <= scope.size()) {
      outside[node] = project({}, {&*outside[node], results.back().get()}, scope, needed);
      scope = std::move(needed);
      children.pop_back();
    }
  }
  std::ranges::for_each(smaller, pass_to);
  if (!asked.empty())
    read_off(asked, project(plan_.factors[node], operands_without(kNone), scope, asked), descent.factor,
             descent.derivatives);
  outside[node].reset();
}

// The removed variables' own weights are left out of `joint`, so the derivatives are right where one is 0.
void PassDown::read_off(std::span<const Var> removed, const Message& joint, const RoundedCount& factor,
                        Lists<RoundedCount>& derivatives) {
  std::vector<RoundedCount> weights(removed.size());
  std::vector<RoundedCount> terms;
  do {
    for (std::size_t i = 0; i < removed.size(); ++i) weights[i] = weights_.rounded(removed[i], states_[removed[i]]);
    products_of_others(weights, walk_->joiner.value(joint, states_) * factor, terms);
    for (std::size_t i = 0; i < removed.size(); ++i) derivatives[removed[i]][states_[removed[i]]] += terms[i];
  } while (next_assignment(formula_, removed, states_));
}

void PassDown::descend(std::uint32_t top, Descent& descent) {
  go_down(
      top, [&](std::uint32_t node, std::vector<std::uint32_t>& open) { visit_for_derivatives(node, open, descent); },
      descent.pool);
}

void PassDown::differentiate(const RoundedCount& factor, Lists<RoundedCount>& derivatives) {
  assert(!weights_.arithmetic().maximum);
  Descent descent{factor, derivatives, std::vector<std::optional<Message>>(plan_.nodes()), this};
  descent.outside.back() = walk_->joiner.join({}, ticks_);
  if (!shares_subtrees_) return descend(passes_.root(), descent);
  TaskPool pool(setup_.budget.arena());
  descent.pool = &pool;
  descent.costs = subtree_costs(plan_);
  descent.lanes.resize(pool.threads());
  descent.add_task(passes_.root());
  pool.run();
}

// False if one of them allows no state.
bool PassDown::follow_transitions(std::span<const std::uint32_t> transitions, std::span<State> states) const {
  return std::ranges::all_of(transitions, [&](std::uint32_t factor) {
    const State next = next_state(formula_, factor, states);
    if (next != kNone) states[formula_.factor(factor).back().var()] = next;
    return next != kNone;
  });
}

Number PassDown::weight_at(std::uint32_t node, std::span<const State> states) {
  Number weight = weights_.one();
  for (const std::uint32_t factor : plan_.factors[node]) {
    if (formula_.kind_of(factor) == FactorKind::table) {
      weight *= weights_.table(formula_.index_of(factor))[row_index(formula_, formula_.factor(factor), states)];
    } else if (!holds(formula_, factor, states)) {
      return 0;
    }
  }
  for (const Var var : plan_.removed[node]) weight *= weights_.of(var, states[var]);
  plan_.for_each_child(
      node, [&](std::uint32_t child) { weight *= walk_->joiner.value(*walk_->results[child], states).value; });
  return weight;
}

void PassDown::draw(std::span<const std::span<State>> models, Chooser& chooser) {
  assert(!total_.count.value.is_zero());
  std::vector<Number> options;
  go_down(passes_.root(), [&](std::uint32_t node, std::vector<std::uint32_t>& open) {
    plan_.for_each_child(node, [&](std::uint32_t child) { open.push_back(child); });
    // What a transition gives need not be chosen.
    std::vector<Var> chosen(plan_.removed[node].begin(), plan_.removed[node].end());
    std::vector<std::uint32_t> giving;
    std::ranges::copy_if(plan_.factors[node], std::back_inserter(giving), [&](std::uint32_t factor) {
      return formula_.kind_of(factor) == FactorKind::transition &&
             std::erase(chosen, formula_.factor(factor).back().var()) != 0;
    });
    std::ranges::sort(giving);
    for (const std::span<State> model : models.first(plan_.removed[node].empty() ? 0 : models.size())) {
      options.clear();
      do {
        options.push_back(follow_transitions(giving, model) ? weight_at(node, model) : 0);
      } while (next_assignment(formula_, chosen, model));
      for (std::size_t steps = chooser.pick(options); steps > 0; --steps) next_assignment(formula_, chosen, model);
      follow_transitions(giving, model);
      ticks_.spend(100 * options.size());
    }
  });
}

}  // namespace sumout
