#include "execute/published.hpp"

#include "plan/clustering.hpp"
#include "plan/orders.hpp"

namespace sumout {

bool asks_for_published_method(const Options& options) {
  return options.clustering || options.cluster_order || options.diagram_order;
}

PublishedMethod published_method(const Formula& formula, const Options& options, Ticks& ticks) {
  Random random(options.seed);
  const Graph graph = primal_graph(formula, ticks);
  const Ordering cluster_order =
      addmc_order(formula, graph, options.cluster_order.value_or(Order::lexp), random, ticks);
  return {plan_from_clustering(formula, options.clustering.value_or(Clustering::bm_tree), cluster_order),
          addmc_order(formula, graph, options.diagram_order.value_or(Order::mcs), random, ticks)};
}

Outcome count_as_published(const Formula& formula, const Options& options, Arithmetic arithmetic, Budget& budget,
                           DiagramSettings settings) {
  Ticks ticks(budget);
  const auto [plan, diagram_order] = published_method(formula, options, ticks);
  budget.fact("plan of width (MAVC) {}", plan.width());
  DiagramRun run(formula, plan, diagram_order, arithmetic, settings, budget);
  std::optional<Tally> tally;
  while (!tally) tally = run.resume(ticks);
  return outcome_of_run(*tally, formula, plan.width(), kDiagramBit, run.edge_roundings());
}

}  // namespace sumout
