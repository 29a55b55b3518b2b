#include "schedule/addmc.hpp"

#include "plan/clustering.hpp"
#include "plan/orders.hpp"
#include "run/diagram_run.hpp"

namespace sumout {

AddmcMethod addmc_method(const Formula& formula, const Options& options, Ticks& ticks) {
  Random random(options.seed);
  const Graph graph = primal_graph(formula, ticks);
  const Ordering cluster_order =
      addmc_order(formula, graph, options.cluster_order.value_or(Order::lexp), random, ticks);
  return {plan_from_clustering(formula, options.clustering.value_or(Clustering::bm_tree), cluster_order),
          addmc_order(formula, graph, options.diagram_order.value_or(Order::mcs), random, ticks)};
}

std::unique_ptr<Run> addmc_run(Formula formula, const Context& context) {
  Ticks ticks(context.budget);
  auto [plan, order] = addmc_method(formula, context.options, ticks);
  if (context.purpose == Purpose::count) context.budget.fact("plan of width (MAVC) {}", plan.width());
  return diagram_run({std::make_shared<Formula>(std::move(formula)), std::move(plan), {}}, {std::move(order)}, context);
}

}  // namespace sumout
