#include "method/diagrams/addmc.hpp"

#include "method/diagrams/race.hpp"
#include "method/plan_run.hpp"
#include "plan/clustering.hpp"
#include "plan/orders.hpp"

namespace sumout {

AddmcMethod addmc_method(const Formula& formula, const Options& options, Ticks& ticks, Ties ties) {
  Random random(options.seed);
  const Lists<Var> cliques = scopes(formula);
  const auto order_of = [&](Order order, const Ordering& preferred) {
    return has_ties(order) ? addmc_order(cliques, order, preferred, ticks) : addmc_order(formula, order, random, ticks);
  };
  Ordering preferred = numbers_below(formula.variables());
  if (ties == Ties::to_highest) std::ranges::reverse(preferred);
  Plan plan = plan_from_clustering(formula, options.clustering.value_or(Clustering::bm_tree),
                                   order_of(options.cluster_order.value_or(Order::lexp), preferred));
  // What is removed last goes to the top, so that most sums are near the leaves.
  preferred = plan.removal_order();
  std::ranges::reverse(preferred);
  return {std::move(plan), order_of(options.diagram_order.value_or(Order::mcs), preferred)};
}

// The ties decide at which end of the formula the work begins, and the width does not tell which end is better. From
// the wrong one, the diagrams carry all that the rest of the formula would have ruled out. So the two race.
std::unique_ptr<Run> addmc_run(Formula formula, const Context& context) {
  const auto shared = std::make_shared<const Formula>(std::move(formula));
  const auto starter = [&](Ties ties) -> RunStarter {
    return [shared, ties, &context](Ticks& ticks) {
      auto [plan, order] = addmc_method(*shared, context.options, ticks, ties);
      if (context.purpose == Purpose::count && ties == Ties::to_lowest)
        context.budget.fact("plan of width (MAVC) {}", plan.width());
      return plan_run({shared, std::move(plan), {}}, DiagramSettings{std::move(order)}, context);
    };
  };
  const Options& options = context.options;
  const bool follows_order = options.clustering != Clustering::mono && options.clustering != Clustering::linear;
  std::vector<RunStarter> starters{starter(Ties::to_lowest)};
  if (follows_order && has_ties(options.cluster_order.value_or(Order::lexp)))
    starters.push_back(starter(Ties::to_highest));
  return race(std::move(starters), static_cast<double>(shared->literals()) / 2, context.budget);
}

}  // namespace sumout
