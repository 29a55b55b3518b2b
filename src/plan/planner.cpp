#include "plan/planner.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "plan/chains.hpp"

namespace sumout {
namespace {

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

Planner::Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks)
    : formula_(std::move(formula)), random_(seed) {
  const double before = ticks.spent();
  if (!ticks.tuning().chains || has_small_primal_graph(*formula_)) {
    searches_.emplace_back(formula_, ticks);
  } else {
    try_chains(ticks);
  }
  spent_ = ticks.spent() - before;
}

Planner::Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks,
                 std::span<const std::uint32_t> place)
    : formula_(std::move(formula)), random_(seed) {
  Ordering order = numbers_below(formula_->variables());
  std::ranges::stable_sort(order, {}, [&](Var var) { return place[var]; });
  const std::vector<std::uint32_t> own_place = places(order);
  if (has_small_primal_graph(*formula_))
    searches_.emplace_back(formula_, ticks, hidden_first(order, formula_->quantifiers));
  // A link is removed just after the last literal that it sums up.
  const auto chained = std::make_shared<const Formula>(
      with_chains(*formula_, static_cast<std::size_t>(ticks.tuning().longest_unchained), own_place));
  if (chained->variables() == formula_->variables() && !searches_.empty()) return;
  std::vector<std::uint32_t> key(chained->variables(), 0);
  for (Var var = 0; var < formula_->variables(); ++var) key[var] = 2 * own_place[var] + 1;
  for (std::uint32_t factor = 0; factor < chained->factors(); ++factor) {
    const std::span<const Lit> literals = chained->factor(factor);
    if (literals.size() == 3 && literals[2].var() >= formula_->variables())
      key[literals[2].var()] = key[literals[1].var()] + 1;
  }
  order = numbers_below(chained->variables());
  std::ranges::stable_sort(order, {}, [&](Var var) { return key[var]; });
  searches_.emplace_back(chained, ticks, hidden_first(order, chained->quantifiers));
  sort_searches();
}

// Opens a search with chains, if a quick plan for the incidence graph suggests that it can win.
void Planner::try_chains(Ticks& ticks) {
  const auto longest = static_cast<std::size_t>(ticks.tuning().longest_unchained);
  const std::vector<Quantifier> quantifiers = incidence_quantifiers(*formula_, longest);
  if (quantifiers.size() == formula_->variables()) return;
  const Graph graph = incidence_graph(*formula_, longest, ticks);
  ticks.spend(700 * quantifiers.size() + 30 * graph.items().size());
  const Plan plan = plan_from_order(edges_of(graph), quantifiers, first_order(graph, quantifiers, ticks));
  if (!searches_.empty() && plan.width() >= best().plan.width()) return;
  searches_.emplace_back(std::make_shared<const Formula>(with_chains(*formula_, longest, places(plan.removal_order()))),
                         ticks);
}

void Planner::sort_searches() {
  std::ranges::stable_sort(searches_, {}, [](const OrderSearch& search) { return search.best().cost.ticks; });
}

void Planner::suggest(std::span<const std::uint32_t> place, Ticks& ticks) {
  assert(place.size() >= formula_->variables());
  Ordering order = numbers_below(formula_->variables());
  std::ranges::stable_sort(order, {}, [&](Var var) { return place[var]; });
  for (OrderSearch& search : searches_) {
    if (search.best().formula == formula_) search.consider(hidden_first(order, formula_->quantifiers), ticks);
  }
  sort_searches();
}

std::vector<std::uint32_t> Planner::best_places() const {
  std::vector<std::uint32_t> place = places(best().plan.removal_order());
  place.resize(formula_->variables());
  return place;
}

// The second graph gets a turn now and then, while it is not far behind.
OrderSearch& Planner::next_search() {
  const bool is_close = searches_.back().best().plan.width() <= best().plan.width() * 5 / 4 + 2;
  return attempts_ % 4 == 3 && is_close ? searches_.back() : searches_.front();
}

double Planner::next_duration(double share, const Ticks& ticks) const {
  return std::min({spent_ * 0.5, share * best().cost.ticks / 2, 2 * ticks.left()});
}

Planner::Trial Planner::next_trial(double share, const Ticks& ticks) {
  assert(has_trials());
  ++attempts_;
  OrderSearch& search = next_search();
  Trial trial{search, next_duration(share, ticks), Random(random_.next())};
  search.skip_attempt(ticks.tuning());
  return trial;
}

void Planner::adopt(Trial trial, double spent) {
  const auto own = std::ranges::find(searches_, trial.search.best().formula,
                                     [](const OrderSearch& search) { return search.best().formula; });
  assert(own != searches_.end());
  own->adopt(std::move(trial.search));
  sort_searches();
  spent_ += spent;
}

void Planner::improve(Ticks& ticks, double share) {
  while (!ticks.exhausted() && !is_content(share)) {
    ticks.budget().progress("planning: width {}", best().plan.width());
    const double before = ticks.spent();
    if (attempts_++ == 0 && ticks.tuning().chains && best().formula == formula_ && !formula_->is_tabular()) {
      try_chains(ticks);
    } else {
      next_search().attempt(next_duration(share, ticks), random_, ticks);
    }
    ticks.spend(1000);
    sort_searches();
    spent_ += ticks.spent() - before;
  }
}

}  // namespace sumout
