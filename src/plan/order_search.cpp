#include "plan/order_search.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"
#include "plan/annealing.hpp"
#include "plan/dissection.hpp"
#include "plan/orders.hpp"

namespace sumout {
namespace {

enum class Heuristic { min_fill, min_degree, polish, multilevel, flow, mcs, lexp, lexm };

// A search first goes through one of the two openings, and then repeats kRound.
constexpr std::array kOpening{Heuristic::min_fill, Heuristic::polish, Heuristic::multilevel, Heuristic::mcs,
                              Heuristic::flow,     Heuristic::lexp,   Heuristic::min_degree, Heuristic::lexm};
// On a very wide graph min-fill and local search are slow, and gain little beside a few good cuts.
constexpr std::array kWideOpening{Heuristic::multilevel, Heuristic::flow,     Heuristic::mcs,    Heuristic::lexp,
                                  Heuristic::multilevel, Heuristic::min_fill, Heuristic::polish, Heuristic::lexm};
constexpr std::array kRound{Heuristic::polish, Heuristic::multilevel, Heuristic::polish, Heuristic::flow,
                            Heuristic::min_fill};

}  // namespace

Ordering first_order(const Graph& graph, std::span<const Quantifier> quantifiers, Ticks& ticks) {
  Ticks allowance(ticks.budget(), 1e6 + 2000.0 * graph.size() + 300.0 * static_cast<double>(graph.items().size()));
  Ordering order = quick_order(graph, quantifiers, allowance);
  ticks.spend(static_cast<std::size_t>(allowance.spent()));
  return order;
}

OrderSearch::OrderSearch(std::shared_ptr<const Formula> formula, Ticks& ticks, const Ordering& order,
                         std::vector<Var> sliced)
    : sliced_(std::move(sliced)) {
  Lists<Var> scopes;
  for (std::uint32_t factor = 0; factor < formula->factors(); ++factor) {
    for (const Lit lit : formula->factor(factor)) {
      if (std::ranges::find(sliced_, lit.var()) == sliced_.end()) scopes.push(lit.var());
    }
    scopes.close();
  }
  graph_ = std::make_shared<const Graph>(graph_of_cliques(formula->variables(), scopes, ticks));
  scopes_ = std::make_shared<const Lists<Var>>(std::move(scopes));
  best_.formula = std::move(formula);
  best_.cost.ticks = HUGE_VAL;
  consider(order.empty() ? first_order(*graph_, best_.formula->quantifiers, ticks) : order, ticks);
}

const Core& OrderSearch::core(Ticks& ticks) {
  if (core_) return *core_;
  Ticks allowance(ticks.budget(), 1e6 + 300.0 * static_cast<double>(graph_->size() + graph_->items().size()));
  core_ = std::make_shared<const Core>(find_core(*graph_, best_.formula->quantifiers, allowance));
  ticks.spend(static_cast<std::size_t>(allowance.spent()));
  return *core_;
}

void OrderSearch::consider(const Ordering& order, Ticks& ticks) {
  ticks.spend(700 * order.size() + 30 * scopes_->items().size());
  Plan plan = plan_from_order(*scopes_, best_.formula->quantifiers, order, sliced_);
  assert(is_valid(plan, *best_.formula));
  measure_rows(plan, *scopes_, *best_.formula);
  const TableCost cost = table_cost(plan);
  if (cost.ticks >= best_.cost.ticks) return;
  best_.plan = std::move(plan);
  best_.cost = cost;
}

void OrderSearch::anneal(Ordering core_order, double heat, double duration, Random& random, Ticks& ticks) {
  const Core& small = core(ticks);
  core_order = hidden_first(std::move(core_order), small.quantifiers);
  if (!core_order.empty() && core_order.size() <= ticks.tuning().annealed_vertices) {
    std::vector<std::uint32_t> states;
    states.reserve(small.vertices.size());
    for (const Var var : small.vertices) states.push_back(best_.formula->states(var));
    core_order = Annealer(small.graph, small.quantifiers, states, core_order, ticks).run(heat, duration, random, ticks);
  }
  consider(small.extend(core_order), ticks);
}

void OrderSearch::polish(double duration, Random& random, Ticks& ticks) {
  const double heat = 0.3 + random.uniform();
  anneal(core(ticks).restrict(best_.plan.removal_order()), heat, duration, random, ticks);
}

std::size_t OrderSearch::begin_attempt(const Tuning& tuning) {
  constexpr Var kMostToDissectEarly = 10'000;  // A larger graph would take many times the first turns.
  if (attempts_ == 0)
    began_wide_ = best_.plan.width() > tuning.width_for_dissection && graph_->size() <= kMostToDissectEarly;
  return attempts_++;
}

void OrderSearch::adopt(OrderSearch copy) {
  assert(copy.graph_ == graph_);
  if (!core_) core_ = std::move(copy.core_);
  if (copy.best_.cost.ticks < best_.cost.ticks) best_ = std::move(copy.best_);
}

void OrderSearch::attempt(double duration, Random& random, Ticks& ticks) {
  const std::size_t turn = begin_attempt(ticks.tuning());
  const auto& opening = began_wide_ ? kWideOpening : kOpening;
  const Heuristic heuristic = turn < opening.size() ? opening[turn] : kRound[(turn - opening.size()) % kRound.size()];
  if (!ticks.tuning().dissection && (heuristic == Heuristic::multilevel || heuristic == Heuristic::flow)) return;
  const Core& small = core(ticks);
  const auto from = [&](Ordering order, double share) {
    anneal(std::move(order), ticks.tuning().annealing_heat, share * duration, random, ticks);
  };
  const auto greedy = [&](Greed greed) {
    if (auto order = greedy_order(small.graph, small.quantifiers, greed, 64 * best_.cost.rows, random, ticks))
      from(*order, 0.25);
  };
  switch (heuristic) {
    case Heuristic::min_fill: greedy(Greed::min_fill); break;
    case Heuristic::min_degree: greedy(Greed::min_degree); break;
    case Heuristic::polish: polish(duration, random, ticks); break;
    case Heuristic::multilevel: from(multilevel_order(small.graph, random, ticks), 0.5); break;
    case Heuristic::flow: from(flow_order(small.graph, random, ticks), 0.5); break;
    case Heuristic::mcs: from(addmc_order(small.graph, Order::inv_mcs, random, ticks), 0.25); break;
    case Heuristic::lexp: from(addmc_order(small.graph, Order::inv_lexp, random, ticks), 0.25); break;
    case Heuristic::lexm:
      if (3.0 * small.graph.size() * static_cast<double>(small.graph.items().size()) > duration) break;
      from(addmc_order(small.graph, Order::inv_lexm, random, ticks), 0.25);
  }
}

}  // namespace sumout
