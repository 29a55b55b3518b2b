#include "plan/plan.hpp"

#include <algorithm>
#include <bit>

#include "base/union_find.hpp"

namespace sumout {
namespace {

// Merging a step with its parent applies the parent's factors at a greater width. Wide diagrams suffer much from that.
constexpr std::uint32_t kWidestToMerge = 32;

// Renumbers nodes that come before their parents into post-order. Siblings are in the order of `siblings`.
Plan in_post_order(const Plan& plan, std::span<const std::uint32_t> siblings) {
  const std::uint32_t nodes = plan.nodes();
  assert(siblings.size() == nodes);
  const auto parent_slot = [&](std::uint32_t node) { return std::min(plan.parent[node], nodes); };
  std::vector<std::uint32_t> size(nodes + 1, 1);
  for (std::uint32_t node = 0; node < nodes; ++node) size[parent_slot(node)] += size[node];
  std::vector<std::uint32_t> used(nodes + 1, 0);
  std::vector<std::uint32_t> start(nodes + 1, 0);
  for (const std::uint32_t node : siblings) {
    start[node] = used[parent_slot(node)];
    used[parent_slot(node)] += size[node];
  }
  std::vector<std::uint32_t> old_of(nodes);
  const auto new_of = [&](std::uint32_t node) { return start[node] + size[node] - 1; };
  for (std::uint32_t node = nodes; node-- > 0;) {
    start[node] += start[parent_slot(node)];
    old_of[new_of(node)] = node;
  }
  Plan result;
  result.sliced = plan.sliced;
  for (const std::uint32_t node : old_of) {
    result.factors.add(plan.factors[node]);
    result.removed.add(plan.removed[node]);
    result.parent.push_back(plan.parent[node] == kNone ? kNone : new_of(plan.parent[node]));
    result.first.push_back(start[node]);
    if (!plan.widths.empty()) result.widths.push_back(plan.widths[node]);
  }
  return result;
}

// A variable is in the nodes on the paths from its factors up to its removal. Counting +1 at each start, -1 where a
// path meets the one before it and -1 above the end makes every width a sum over a subtree, in near-linear time.
void find_widths(Plan& plan, Var variables, const Lists<Var>& scopes) {
  plan.widths.assign(plan.nodes(), 0);
  std::vector<std::uint32_t> last_seen(variables, kNone);
  std::vector<bool> is_sliced(variables);
  for (const Var var : plan.sliced) is_sliced[var] = true;
  UnionFind open_ancestor(plan.nodes());
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    const auto see = [&](Var var) {
      if (is_sliced[var]) return;
      ++plan.widths[node];
      if (last_seen[var] != kNone) --plan.widths[open_ancestor.find(last_seen[var])];
      last_seen[var] = node;
    };
    for (const std::uint32_t factor : plan.factors[node]) std::ranges::for_each(scopes[factor], see);
    std::ranges::for_each(plan.removed[node], see);
    if (plan.parent[node] == kNone) continue;
    plan.widths[plan.parent[node]] += plan.result_width(node);
    open_ancestor.join(node, plan.parent[node]);
  }
}

// A child whose peak lies far above its result goes first, while its siblings' results are not yet held.
Plan with_least_peak(const Plan& plan) {
  std::vector<double> peak(plan.nodes());
  std::vector<std::uint32_t> siblings;
  std::vector<std::uint32_t> children;
  const auto result = [&](std::uint32_t node) { return rows_at(plan.result_width(node)); };
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    children.clear();
    plan.for_each_child(node, [&](std::uint32_t child) { children.push_back(child); });
    std::ranges::sort(children, {}, [&](std::uint32_t child) { return std::pair(result(child) - peak[child], child); });
    double held = 0;
    for (const std::uint32_t child : children) {
      peak[node] = std::max(peak[node], held + peak[child]);
      held += result(child);
      siblings.push_back(child);
    }
    peak[node] = std::max(peak[node], held + result(node));
    if (plan.parent[node] == kNone) siblings.push_back(node);
  }
  return in_post_order(plan, siblings);
}

// A node for each variable: Liu's elimination tree.
Plan bucket_tree(const Lists<Var>& scopes, std::span<const Var> order, std::vector<Var> sliced) {
  std::vector<std::uint32_t> place = places(order);
  for (const Var var : sliced) place[var] = kNone;
  const auto spare = static_cast<std::uint32_t>(order.size());  // Takes the factors that have no variable.
  std::vector<std::uint32_t> bucket(scopes.size(), spare);
  for (std::uint32_t factor = 0; factor < scopes.size(); ++factor) {
    for (const Var var : scopes[factor]) bucket[factor] = std::min(bucket[factor], place[var]);
  }
  const auto meets = Lists<std::uint32_t>::grouped(spare + 1, [&](auto put) {
    for (std::uint32_t factor = 0; factor < scopes.size(); ++factor) {
      for (const Var var : scopes[factor]) {
        if (place[var] != kNone && place[var] != bucket[factor]) put(place[var], bucket[factor]);
      }
    }
  });
  Plan plan;
  plan.sliced = std::move(sliced);
  plan.factors = Lists<std::uint32_t>::grouped(spare + 1, [&](auto put) {
    for (std::uint32_t factor = 0; factor < scopes.size(); ++factor) put(bucket[factor], factor);
  });
  plan.parent.assign(spare + 1, kNone);
  UnionFind top(spare + 1);
  for (std::uint32_t node = 0; node <= spare; ++node) {
    if (node < spare && place[order[node]] != kNone) plan.removed.push(order[node]);
    plan.removed.close();
    for (const std::uint32_t below : meets[node]) {
      const std::uint32_t root = top.find(below);
      if (root == node) continue;
      plan.parent[root] = node;
      top.join(root, node);
    }
  }
  return plan;
}

// An only child comes just before its parent. If the parent adds no variable, the two become one node.
Plan with_chains_merged(const Plan& plan, std::span<const Quantifier> quantifiers) {
  const auto joins_parent = [&](std::uint32_t node) {
    const std::uint32_t parent = plan.parent[node];
    return parent == node + 1 && plan.first[parent] == plan.first[node] &&
           plan.widths[parent] == plan.result_width(node) &&
           quantifiers[plan.removed[node][0]] == quantifiers[plan.removed[parent][0]] &&
           (plan.widths[node] <= kWidestToMerge || plan.factors[parent].empty());
  };
  Plan merged;
  merged.sliced = plan.sliced;
  std::vector<std::uint32_t> new_of(plan.nodes());
  std::uint32_t lowest = 0;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    if (plan.factors[node].empty() && plan.removed[node].empty()) {
      lowest = node + 1;
      continue;
    }
    new_of[node] = merged.nodes();
    for (const std::uint32_t factor : plan.factors[node]) merged.factors.push(factor);
    for (const Var var : plan.removed[node]) merged.removed.push(var);
    if (joins_parent(node)) continue;
    merged.factors.close();
    merged.removed.close();
    merged.parent.push_back(plan.parent[node]);
    merged.first.push_back(new_of[plan.first[node]]);
    merged.widths.push_back(plan.widths[std::exchange(lowest, node + 1)]);
  }
  for (std::uint32_t& parent : merged.parent) parent = parent == kNone ? kNone : new_of[parent];
  return merged;
}

}  // namespace

double rows_at(std::uint32_t width) {
  constexpr std::uint32_t kCap = 900;  // Beyond it the cost still grows, so that wide plans can be compared.
  const double power = std::bit_cast<double>(std::uint64_t{1023 + std::min(width, kCap)} << 52);
  return width <= kCap ? power : power * (width - kCap) * (width - kCap);
}

double Plan::rows(std::uint32_t node) const {
  return measured.empty() ? rows_at(widths[node]) : measured[node].product;
}

double Plan::result_rows(std::uint32_t node) const {
  return measured.empty() ? rows_at(result_width(node)) : measured[node].result;
}

double Plan::slices() const {
  return measured.empty() ? rows_at(static_cast<std::uint32_t>(std::min<std::size_t>(sliced.size(), 64)))
                          : measured_slices;
}

std::uint32_t Plan::width() const { return widths.empty() ? 0 : std::ranges::max(widths); }

Ordering Plan::removal_order() const {
  Ordering order(removed.items().begin(), removed.items().end());
  order.insert(order.end(), sliced.begin(), sliced.end());
  return order;
}

std::uint32_t PlanBuilder::add_node(std::span<const std::uint32_t> factors, std::span<const Var> removed) {
  plan_.factors.add(factors);
  plan_.removed.add(removed);
  plan_.parent.push_back(kNone);
  return plan_.nodes() - 1;
}

Plan PlanBuilder::finish(Var variables, const Lists<Var>& scopes) && {
  Plan plan = in_post_order(plan_, numbers_below(plan_.nodes()));
  find_widths(plan, variables, scopes);
  return with_least_peak(plan);
}

Plan plan_from_order(const Lists<Var>& scopes, std::span<const Quantifier> quantifiers, std::span<const Var> order,
                     std::vector<Var> sliced) {
  assert(order.size() == quantifiers.size());
  Plan plan = bucket_tree(scopes, order, std::move(sliced));
  plan = in_post_order(plan, numbers_below(plan.nodes()));
  find_widths(plan, static_cast<Var>(order.size()), scopes);
  return with_least_peak(with_chains_merged(plan, quantifiers));
}

Lists<Var> bags(const Plan& plan, const Lists<Var>& scopes) {
  const std::size_t variables = plan.removed.items().size() + plan.sliced.size();
  std::vector<std::uint32_t> seen_in(variables, kNone);
  std::vector<bool> is_gone(variables);
  for (const Var var : plan.sliced) is_gone[var] = true;
  Lists<Var> result;
  std::vector<Var> bag;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    const auto see = [&](Var var) {
      if (!is_gone[var] && std::exchange(seen_in[var], node) != node) bag.push_back(var);
    };
    bag.clear();
    std::ranges::for_each(plan.removed[node], see);
    for (const std::uint32_t factor : plan.factors[node]) std::ranges::for_each(scopes[factor], see);
    plan.for_each_child(node, [&](std::uint32_t child) { std::ranges::for_each(result[child], see); });
    for (const Var var : plan.removed[node]) is_gone[var] = true;
    result.add(bag);
  }
  return result;
}

bool is_valid(const Plan& plan, const Formula& formula) {
  std::vector<std::uint32_t> removed_at(formula.variables(), kNone);
  std::vector<int> rank_below(plan.nodes() + 1, 0);
  for (const Var var : plan.sliced)
    removed_at[var] = formula.quantifiers[var] == sliceable(formula) ? plan.nodes() : kNone;
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    for (const Var var : plan.removed[node]) {
      const int rank = rank_of(formula.quantifiers[var]);
      if (std::exchange(removed_at[var], node) != kNone || std::exchange(rank_below[node], rank) > rank) return false;
    }
    if (plan.parent[node] <= node) return false;
    int& above = rank_below[std::min(plan.parent[node], plan.nodes())];
    above = std::max(above, rank_below[node]);
  }
  std::vector<bool> is_used(formula.factors());
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    for (const std::uint32_t factor : plan.factors[node]) {
      is_used[factor] = std::ranges::all_of(formula.factor(factor), [&](Lit lit) {
        const std::uint32_t top = removed_at[lit.var()];
        return top == plan.nodes() || (top != kNone && plan.first[top] <= node && node <= top);
      });
      if (!is_used[factor]) return false;
    }
  }
  return std::ranges::count(removed_at, kNone) == 0;
}

void measure_rows(Plan& plan, const Lists<Var>& scopes, const Formula& formula) {
  // A step does not walk the states that a transition gives. But it is so much slower for each row that it does walk.
  constexpr double kRowsForALinkedRow = 16;
  if (formula.sizes.empty()) return;
  const auto rows_over = [&](std::span<const Var> vars) {
    double rows = 1;
    for (const Var var : vars) rows = rows < 0x1p900 ? rows * formula.sizes[var] : rows + 0x1p900;
    return rows;
  };
  plan.measured.clear();
  for (const std::span<const Var> bag : bags(plan, scopes)) {
    const std::size_t node = plan.measured.size();
    double given = 1;
    for (const std::uint32_t factor : plan.factors[node]) {
      const bool gives = formula.kind_of(factor) == FactorKind::transition && !scopes[factor].empty() &&
                         scopes[factor].back() == formula.factor(factor).back().var();
      if (gives) given *= formula.sizes[scopes[factor].back()];
    }
    const double result = rows_over(bag.subspan(plan.removed[node].size()));
    plan.measured.push_back(
        {given == 1 ? rows_over(bag) : kRowsForALinkedRow * rows_over(bag) / given + result, result});
  }
  plan.measured_slices = rows_over(plan.sliced);
}

Ordering hidden_first(Ordering order, std::span<const Quantifier> quantifiers) {
  std::stable_partition(order.begin(), order.end(),
                        [&](Var var) { return quantifiers[var] == Quantifier::existential; });
  std::stable_partition(order.begin(), order.end(), [&](Var var) { return quantifiers[var] != Quantifier::maximised; });
  return order;
}

}  // namespace sumout
