#include "evaluate/joint_table.hpp"

#include "control/tuning.hpp"
#include "evaluate/residues.hpp"
#include "evaluate/walk.hpp"
#include "plan/planner.hpp"

namespace sumout {
namespace {

// Plans remove maximised variables last, so the asked ones are planned as such.
std::optional<Plan> plan_with_last(Formula formula, std::span<const Var> vars, const Context& context) {
  constexpr double kMostTicks = 6e10;
  for (const Var var : vars) formula.quantifiers[var] = Quantifier::maximised;
  const ArithmeticCost cost = arithmetic_cost(formula, context.arithmetic, context.budget);
  Ticks ticks(context.budget, context.budget.tuning().reuse_ticks);
  Planner planner(std::make_shared<const Formula>(std::move(formula)), context.options.seed, ticks);
  planner.improve(ticks, cost.ticks / context.budget.tuning().table_threshold);
  const Planned& best = planner.best();
  const bool fits = 2 * best.cost.bytes * cost.bytes < static_cast<double>(context.budget.memory_left());
  return fits && cost.ticks_for(best) < kMostTicks ? std::optional(best.plan) : std::nullopt;
}

}  // namespace

std::optional<std::vector<RoundedCount>> joint_on_tables(Formula formula, std::span<const Var> vars,
                                                         const Context& context) {
  assert(!vars.empty());
  if (!formula.linears.empty()) return std::nullopt;  // Their plan would be for another formula.
  std::vector<State> states(formula.variables(), 0);
  std::vector<bool> is_asked(formula.variables());
  // A table of ones brings them together in the plan.
  for (const Var var : vars) {
    formula.table_scopes.push(Lit::of(var));
    is_asked[var] = true;
  }
  formula.table_scopes.close();
  do {
    formula.table_rows.push(1);
  } while (next_assignment(formula, vars, states));
  formula.table_rows.close();
  const std::optional<Plan> plan = plan_with_last(formula, vars, context);
  if (!plan) return std::nullopt;

  const Weights weights(formula, context.arithmetic);
  PlanSetup setup{formula, *plan, weights, context.budget};
  Walk walk(setup);
  Ticks ticks(context.budget);
  const auto is_left_out = [&](std::uint32_t node) {
    return !plan->removed[node].empty() && is_asked[plan->removed[node][0]];
  };
  std::vector<std::uint32_t> factors;
  std::vector<Message*> operands;
  for (std::uint32_t node = 0; node < plan->nodes(); ++node) {
    if (is_left_out(node)) {
      factors.insert(factors.end(), plan->factors[node].begin(), plan->factors[node].end());
    } else if (plan->parent[node] == kNone || is_left_out(plan->parent[node])) {
      walk.reach(node, ticks);
      operands.push_back(walk.results[node].get());
    }
  }
  const Message joint =
      walk.joiner.join({factors, operands, {}, static_cast<std::uint32_t>(vars.size())}, ticks).value();
  std::vector<RoundedCount> rows;
  do {
    ticks.spend(100);
    rows.push_back(weights.unscaled(walk.joiner.value(joint, states)));
  } while (next_assignment(formula, vars, states));
  return rows;
}

}  // namespace sumout
