#include "execute/solve.hpp"

#include "execute/diagram_run.hpp"
#include "execute/table_count.hpp"
#include "plan/orders.hpp"
#include "plan/planner.hpp"
#include "simplify/components.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

Outcome solve_component(Formula component, const Options& options, Arithmetic arithmetic, Budget& budget) {
  const Surcharge surcharge = table_surcharge(component, arithmetic);
  Ticks planning(budget, 3e8);
  Planner planner(std::make_shared<const Formula>(std::move(component)), options.seed, planning);
  planner.improve(planning, 0.2 * surcharge.ticks);
  const auto& [formula, plan, cost] = planner.best();
  budget.detail("plan of width {}", plan.width());
  const bool tables_suit = cost.bytes * surcharge.bytes < static_cast<double>(budget.memory_left()) && cost.ticks < 6e9;
  if (options.engine == Engine::table || (options.engine == Engine::automatic && tables_suit)) {
    return {count_on_tables(*formula, plan, arithmetic, options.threads, budget), plan.width(), {"table"}};
  }
  Ticks ticks(budget, Ticks::kUnlimited);
  Random random(options.seed);
  const Ordering order = published_order(primal_graph(*formula, ticks), Order::mcs, random, ticks);
  DiagramRun run(*formula, plan, order, arithmetic, {options.engine == Engine::automatic ? 9U : 0U}, budget);
  std::optional<Tally> tally;
  while (!tally) tally = run.resume(ticks);
  Outcome outcome{*tally, plan.width(), {"diagram"}};
  if (run.used_tables()) outcome.engines.insert("table");
  return outcome;
}

}  // namespace

Number product_in(Arithmetic arithmetic, std::span<const Number> factors) {
  Product product;
  for (const Number& factor : factors) product.multiply(arithmetic.convert(factor));
  return product.value();
}

Outcome solve(Formula formula, const Options& options, Arithmetic arithmetic, Budget& budget) {
  Ticks ticks(budget, Ticks::kUnlimited);
  const Reduction reduction(std::move(formula), ticks);
  if (reduction.is_refuted()) return {{0}, 0, {}};
  Outcome outcome;
  Product product;
  product.multiply(product_in(arithmetic, reduction.formula.scale));
  for (Component& component : split_components(reduction.formula, reduction.implied)) {
    const Outcome part = solve_component(std::move(component.formula), options, arithmetic, budget);
    outcome.note(part);
    product.multiply(part.tally.value);
    if (part.tally.value.is_zero()) break;
  }
  outcome.tally.value = product.value();
  return outcome;
}

}  // namespace sumout
