#include "method/diagrams/pruning.hpp"

#include <algorithm>

namespace sumout {

Planned with_pruning(const Planned& planned, const Lists<Lit>& implied, std::uint32_t least_width, Ticks& ticks) {
  const Plan& plan = planned.plan;
  assert(plan.sliced.empty());
  if (planned.cost.rows > 0x1p200) return planned;  // Its bags alone would be a burden.
  auto formula = std::make_shared<Formula>(*planned.formula);
  const std::uint32_t own_clauses = formula->clauses.size();
  for (const std::span<const Lit> clause : implied) formula->clauses.add(clause);
  const std::vector<std::uint32_t> place = places(plan.removal_order());
  const auto by_first_removed = Lists<std::uint32_t>::grouped(formula->variables(), [&](auto put) {
    for (std::uint32_t clause = 0; clause < formula->clauses.size(); ++clause) {
      if (formula->clauses[clause].empty()) continue;
      put(std::ranges::min(formula->clauses[clause], {}, [&](Lit lit) { return place[lit.var()]; }).var(), clause);
    }
  });

  const Lists<Var> bag_of = bags(plan, scopes(*planned.formula));
  std::vector<std::uint32_t> last_bag(formula->variables(), kNone);
  std::vector<std::uint32_t> last_use(formula->clauses.size(), kNone);
  Planned result{formula, plan, planned.cost};
  Lists<std::uint32_t>& factors = result.plan.factors;
  factors.clear();
  for (std::uint32_t node = 0; node < plan.nodes(); ++node) {
    for (const std::uint32_t factor : plan.factors[node]) {
      factors.push(factor < own_clauses ? factor : factor + implied.size());
      if (factor < own_clauses) last_use[factor] = node;
    }
    const std::span<const Var> bag = plan.widths[node] < least_width ? std::span<const Var>() : bag_of[node];
    for (const Var var : bag) last_bag[var] = node;
    for (const Var var : bag) {
      ticks.spend(20 + 10 * by_first_removed[var].size());
      for (const std::uint32_t clause : by_first_removed[var]) {
        if (last_use[clause] != kNone && last_use[clause] >= plan.first[node]) continue;
        if (!std::ranges::all_of(formula->clauses[clause], [&](Lit lit) { return last_bag[lit.var()] == node; }))
          continue;
        last_use[clause] = node;
        factors.push(clause);
      }
    }
    factors.close();
  }
  return result;
}

}  // namespace sumout
