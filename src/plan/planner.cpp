#include "plan/planner.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "formula/running_sum.hpp"
#include "plan/chains.hpp"
#include "plan/many_values.hpp"
#include "plan/orders.hpp"
#include "plan/sums.hpp"
#include "plan/twins.hpp"

namespace sumout {
namespace {

constexpr double kBitsWithinReach = 50;  // Of a plan's ticks, which further attempts lower.

Lists<Var> edges_of(const Graph& graph) {
  Lists<Var> edges;
  for (Var vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Var other : graph[vertex]) {
      if (vertex < other) edges.add({vertex, other});
    }
  }
  return edges;
}

// Only the best two are ever improved.
void sort_searches(std::vector<OrderSearch>& searches) {
  std::ranges::stable_sort(searches, {}, [](const OrderSearch& search) { return search.best().cost.ticks; });
  while (searches.size() > 2) searches.pop_back();
}

double bits_of(const Planned& planned) { return std::log2(planned.cost.ticks); }

}  // namespace

Planner::Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks)
    : formula_(std::move(formula)), random_(seed) {
  const double before = ticks.spent();
  moves_ = ticks.tuning().first_moves;
  if (formula_->linears.empty() && (!ticks.tuning().chains || has_small_primal_graph(*formula_))) {
    searches_.emplace_back(formula_, ticks);
  } else {
    open_chains(*formula_, false, searches_, ticks);
  }
  spent_ = ticks.spent() - before;
}

Planner::Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks,
                 std::span<const std::uint32_t> place)
    : formula_(std::move(formula)), random_(seed) {
  assert(formula_->factors() == formula_->clauses_and_xors());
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
  sort_searches(searches_);
}

// Opens a search with chains, if a quick plan for the incidence graph suggests that it can win. A running sum can have
// many states, so it matters more that few chains are under way at once, and other orders may do that better.
void Planner::open_chains(const Formula& formula, bool tries_all_orders, Searches& searches, Ticks& ticks) {
  const auto longest = static_cast<std::size_t>(ticks.tuning().longest_unchained);
  const std::vector<Quantifier> quantifiers = incidence_quantifiers(formula, longest);
  const bool is_rewritten = &formula != formula_.get();
  if (quantifiers.size() == formula.variables() && formula.linears.empty() && !is_rewritten) return;
  const Graph graph = incidence_graph(formula, longest, ticks);
  ticks.spend(700 * quantifiers.size() + 30 * graph.items().size());
  const Plan plan = plan_from_order(edges_of(graph), quantifiers, first_order(graph, quantifiers, ticks));
  if (formula.linears.empty()) {
    if (is_rewritten || searches.empty() || plan.width() < best().plan.width())
      searches.emplace_back(
          std::make_shared<const Formula>(with_chains(formula, longest, places(plan.removal_order()))), ticks);
    return sort_searches(searches);
  }
  std::vector<Ordering> orders{plan.removal_order()};
  if (tries_all_orders) {
    orders.push_back(addmc_order(graph, Order::inv_mcs, random_, ticks));
    orders.push_back(numbers_below(formula.variables()));
  }
  for (const Ordering& order : orders) {
    const Formula chained = with_chains(formula, longest, places(order));
    std::vector<std::uint32_t> place = places(order);
    place.resize(formula.variables());
    place_links(chained, place);
    const double before = ticks.spent();
    Summed summed = with_running_sums(chained, place, moves_, ticks);
    moves_wanted_ = std::max(moves_wanted_, summed.moves_wanted);
    const Ordering sweep = hidden_first(std::move(summed.sweep), summed.formula.quantifiers);
    searches.emplace_back(std::make_shared<const Formula>(std::move(summed.formula)), ticks).consider(sweep, ticks);
    sort_searches(searches);
    if (searches.front().best().cost.ticks < ticks.spent() - before) return;
    if (formula_->linears.empty() && bits_of(searches.front().best()) > kBitsWithinReach) return;
  }
}

void Planner::look_for_structure() {
  if (structure_ == Structure::ignored && formula_->is_boolean()) structure_ = Structure::wanted;
}

// A plan is kept if it is the cheapest, and may come within the tables' reach.
void Planner::open_structures(Ticks& ticks) {
  structure_ = Structure::seen;
  const Random before = random_;
  for (const auto& [is_on, rewrite] :
       {std::pair(ticks.tuning().many_values, &with_many_values), {ticks.tuning().twins, &with_twins_joined}}) {
    const std::optional<Formula> rewritten = is_on ? rewrite(*formula_, ticks) : std::nullopt;
    if (!rewritten) continue;
    open_chains(*rewritten, true, for_tables_, ticks);
    ticks.budget().detail("with structure: 2^{:.1f} ticks on tables, and 2^{:.1f} without",
                          bits_of(for_tables_[0].best()), bits_of(best()));
    std::erase_if(for_tables_, [&](const OrderSearch& search) {
      return bits_of(search.best()) > std::min(bits_of(cheapest()), kBitsWithinReach);
    });
  }
  random_ = before;
}

void Planner::open_graphs(Ticks& ticks) {
  constexpr double kBytesForAMove = 100;  // In all the copies that several searches and the tables have.
  const Tuning& tuning = ticks.tuning();
  moves_ = std::max(moves_, affordable_moves());
  const double fitting = static_cast<double>(ticks.budget().memory_left()) / kBytesForAMove;
  const double allowed = std::exchange(moves_, std::min(moves_, fitting));
  moves_wanted_ = 0;
  if (structure_ != Structure::ignored && !formula_->linears.empty()) open_structures(ticks);
  // Where those have gained, the chains of single literals are worth no further moves.
  if (formula_->linears.empty() ? tuning.chains && best().formula == formula_ : &cheapest() == &best())
    open_chains(*formula_, true, searches_, ticks);
  moves_ = allowed;
  if (allowed >= fitting) moves_wanted_ = 0;
}

double Planner::affordable_moves() const {
  constexpr double kTimesTheSpent = 16;
  return kTimesTheSpent * spent_ / RunningSum::kTicksForAMove;
}

bool Planner::can_afford_more_moves() const {
  constexpr double kLeastGrowth = 16;
  return moves_wanted_ > moves_ && affordable_moves() >= std::min(moves_wanted_, kLeastGrowth * moves_);
}

const Planned& Planner::cheapest() const {
  return !for_tables_.empty() && for_tables_[0].best().cost.ticks < best().cost.ticks ? for_tables_[0].best() : best();
}

void Planner::suggest(std::span<const std::uint32_t> place, Ticks& ticks) {
  assert(place.size() >= formula_->variables());
  Ordering order = numbers_below(formula_->variables());
  std::ranges::stable_sort(order, {}, [&](Var var) { return place[var]; });
  for (OrderSearch& search : searches_) {
    if (search.best().formula == formula_) search.consider(hidden_first(order, formula_->quantifiers), ticks);
  }
  sort_searches(searches_);
}

std::vector<std::uint32_t> Planner::best_places() const {
  std::vector<std::uint32_t> place = places(best().plan.removal_order());
  place.resize(formula_->variables());
  return place;
}

// The second graph gets a turn now and then, while it is not far behind. One that only serves the tables gets most
// turns while it leads and is within their reach.
OrderSearch& Planner::next_search() {
  if (!for_tables_.empty()) {
    const bool leads = &cheapest() != &best() && bits_of(cheapest()) < kBitsWithinReach;
    if (leads ? attempts_ % 8 != 7 : attempts_ % 8 == 2)
      return attempts_ % 8 == 5 ? for_tables_.back() : for_tables_.front();
  }
  const bool is_close = searches_.back().best().plan.width() <= best().plan.width() * 5 / 4 + 2;
  return attempts_ % 4 == 3 && is_close ? searches_.back() : searches_.front();
}

double Planner::next_duration(double share, const Ticks& ticks) const {
  return std::min({spent_ * 0.5, share * cheapest().cost.ticks / 2, 2 * ticks.left()});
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
  const std::shared_ptr<const Formula> formula = trial.search.best().formula;
  for (Searches* searches : {&searches_, &for_tables_}) {
    const auto own =
        std::ranges::find(*searches, formula, [](const OrderSearch& search) { return search.best().formula; });
    if (own == searches->end()) continue;
    own->adopt(std::move(trial.search));
    sort_searches(*searches);
    break;
  }
  spent_ += spent;
}

// A look for structure in clauses is rare enough to go uncharged. If it finds none, it then changes no later choice.
void Planner::improve(Ticks& ticks, double share) {
  if (structure_ == Structure::wanted && formula_->linears.empty()) {
    Ticks uncharged(ticks.budget());
    open_structures(uncharged);
  }
  while (!ticks.exhausted() && !is_content(share)) {
    ticks.budget().progress("planning: width {}", best().plan.width());
    const double before = ticks.spent();
    const bool opens = !has_trials();
    ++attempts_;
    if (opens && (formula_->is_boolean() || !formula_->linears.empty())) {
      open_graphs(ticks);
    } else {
      next_search().attempt(next_duration(share, ticks), random_, ticks);
    }
    ticks.spend(1000);
    sort_searches(searches_);
    sort_searches(for_tables_);
    spent_ += ticks.spent() - before;
  }
}

}  // namespace sumout
