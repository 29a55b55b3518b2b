#include "plan/planner.hpp"

#include <algorithm>
#include <cmath>

#include "plan/chains.hpp"
#include "plan/greedy.hpp"
#include "plan/orders.hpp"

namespace sumout {
namespace {

constexpr std::size_t kShortFactor = 4;

Ordering first_order(const Graph& graph, std::span<const Role> roles, Ticks& ticks) {
  Ticks allowance(ticks.budget(), 1e6 + 1000.0 * graph.size() + 300.0 * static_cast<double>(graph.items().size()));
  Ordering order = quick_order(graph, roles, allowance);
  ticks.spend(static_cast<std::size_t>(allowance.spent()));
  return order;
}

Lists<Var> edges_of(const Graph& graph) {
  Lists<Var> edges;
  for (Var vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Var other : graph[vertex]) {
      if (vertex < other) edges.add({vertex, other});
    }
  }
  return edges;
}

}  // namespace

// The search for a plan on one formula's primal graph.
class Planner::Track {
 public:
  Track(std::shared_ptr<const Formula> formula, Ticks& ticks)
      : scopes_(scopes(*formula)), graph_(graph_of_cliques(formula->variables(), scopes_, ticks)) {
    best_.formula = std::move(formula);
    best_.cost.ticks = HUGE_VAL;
    consider(first_order(graph_, best_.formula->roles, ticks), ticks);
  }

  [[nodiscard]] const Planned& best() const { return best_; }

  void attempt(Random& random, Ticks& ticks) {
    constexpr std::array kPublished{Order::inv_mcs, Order::inv_lexp, Order::inv_lexm};
    const std::span<const Role> roles = best_.formula->roles;
    const std::size_t attempt = attempts_++;
    if (attempt % 2 == 1 && attempt / 2 < kPublished.size()) {
      const Order order = kPublished[attempt / 2];
      if (order == Order::inv_lexm && 2.0 * graph_.size() * static_cast<double>(graph_.items().size()) > ticks.left()) return;
      consider(hidden_first(published_order(graph_, order, random, ticks), roles), ticks);
      return;
    }
    const Greed greed = attempt % 4 == 3 ? Greed::min_degree : Greed::min_fill;
    if (const auto order = greedy_order(graph_, roles, greed, 2 * best_.cost.rows, random, ticks)) consider(*order, ticks);
  }

 private:
  void consider(const Ordering& order, Ticks& ticks) {
    ticks.spend(400 * order.size() + 25 * scopes_.items().size());
    Plan plan = plan_from_order(scopes_, best_.formula->roles, order);
    const TableCost cost = table_cost(plan);
    if (cost.ticks >= best_.cost.ticks) return;
    best_.plan = std::move(plan);
    best_.cost = cost;
  }

  Lists<Var> scopes_;
  Graph graph_;
  Planned best_;
  std::size_t attempts_ = 0;
};

Planner::Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks)
    : formula_(std::move(formula)), random_(seed) {
  if (primal_size(*formula_) < 1e6 + 100.0 * static_cast<double>(formula_->literals())) {
    tracks_.push_back(std::make_unique<Track>(formula_, ticks));
  } else {
    try_chains(kShortFactor, ticks);
  }
}

Planner::~Planner() = default;

const Planned& Planner::best() const { return tracks_.front()->best(); }

// Opens a track with chains, if a quick plan for the incidence graph suggests that it can win.
void Planner::try_chains(std::size_t longest, Ticks& ticks) {
  const std::vector<Role> roles = incidence_roles(*formula_, longest);
  if (roles.size() == formula_->variables()) return;
  const Graph graph = incidence_graph(*formula_, longest, ticks);
  ticks.spend(400 * roles.size() + 25 * graph.items().size());
  const Plan plan = plan_from_order(edges_of(graph), roles, first_order(graph, roles, ticks));
  if (!tracks_.empty() && plan.width() >= best().plan.width()) return;
  auto chained = std::make_shared<const Formula>(with_chains(*formula_, longest, places(plan.removal_order())));
  tracks_.push_back(std::make_unique<Track>(std::move(chained), ticks));
}

void Planner::improve(Ticks& ticks, double share) {
  while (!ticks.exhausted() && spent_ < share * best().cost.ticks) {
    ticks.budget().progress("planning: width {}", best().plan.width());
    const double before = ticks.spent();
    if (attempts_++ == 0 && best().formula == formula_) {
      try_chains(kShortFactor, ticks);
    } else {
      tracks_[attempts_ % 3 == 0 ? tracks_.size() - 1 : 0]->attempt(random_, ticks);
    }
    ticks.spend(1000);
    std::ranges::stable_sort(tracks_, {}, [](const auto& track) { return track->best().cost.ticks; });
    spent_ += ticks.spent() - before;
  }
}

}  // namespace sumout
