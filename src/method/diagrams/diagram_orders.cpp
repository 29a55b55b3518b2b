#include "method/diagrams/diagram_orders.hpp"

#include <algorithm>

#include "plan/orders.hpp"

namespace sumout {
namespace {

// Moves the variables from `first` on to the mean of their factors' centres, by the method FORCE (Aloul, Markov and
// Sakallah 2003). Only the variables before `known` count towards a centre.
void move_to_centres(Ordering& order, const Lists<Var>& cliques, Var first, Var known, Ticks& ticks) {
  const std::vector<std::uint32_t> place = places(order);
  std::vector<double> sum(order.size());
  std::vector<double> factors(order.size());
  for (const std::span<const Var> clique : cliques) {
    double total = 0;
    double members = 0;
    for (const Var var : clique) {
      total += var < known ? place[var] : 0;
      members += var < known ? 1 : 0;
    }
    for (const Var var : clique.first(members > 0 ? clique.size() : 0)) {
      sum[var] += total / members;
      ++factors[var];
    }
  }
  for (Var var = 0; var < order.size(); ++var)
    sum[var] = var >= first && factors[var] > 0 ? sum[var] / factors[var] : place[var];
  std::ranges::stable_sort(order, {}, [&](Var var) { return sum[var]; });
  ticks.spend(5 * cliques.items().size() + 60 * order.size());
}

}  // namespace

Ordering diagram_order(DiagramOrder kind, const Planned& planned, Var given_variables, Ticks& ticks) {
  constexpr int kRoundsOfCentring = 30;
  const Lists<Var> cliques = scopes(*planned.formula);
  const Var variables = planned.formula->variables();
  assert(given_variables <= variables);
  const bool is_given = kind == DiagramOrder::given || kind == DiagramOrder::given_reversed;
  Ordering order =
      is_given ? numbers_below(variables) : addmc_order(cliques, Order::mcs, planned.plan.removal_order(), ticks);
  if (is_given && given_variables < variables) move_to_centres(order, cliques, given_variables, given_variables, ticks);
  for (int round = 0; kind == DiagramOrder::centred && round < kRoundsOfCentring; ++round)
    move_to_centres(order, cliques, 0, variables, ticks);
  if (kind == DiagramOrder::cardinality_reversed || kind == DiagramOrder::given_reversed) std::ranges::reverse(order);
  return order;
}

}  // namespace sumout
