#include "execute/contenders.hpp"

#include "execute/diagram_run.hpp"
#include "execute/search_run.hpp"
#include "plan/orders.hpp"
#include "plan/pruning.hpp"
#include "problem/machine.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr std::uint32_t kTablesBelow = 9;
constexpr double kTicksBeforeTurns = 3e6;
// The length of a turn, as a share of all ticks spent so far.
constexpr double kEarlyShare = 1;
constexpr double kMainShare = 1.5;
constexpr double kDiagramShare = 0.1;

// Maximum cardinality search keeps neighbours close. The plan says where it starts, and breaks its ties.
Ordering diagram_order(const Planned& planned, Ticks& ticks) {
  const Ordering removal = planned.plan.removal_order();
  const std::vector<std::uint32_t> place = places(removal);
  Lists<Var> cliques = scopes(*planned.formula);
  for (std::uint32_t factor = 0; factor < cliques.size(); ++factor) {
    for (Var& var : cliques[factor]) var = place[var];
  }
  Random unused(0);
  Ordering order =
      published_order(graph_of_cliques(planned.formula->variables(), cliques, ticks), Order::mcs, unused, ticks);
  for (Var& var : order) var = removal[var];
  return order;
}

}  // namespace

struct Contenders::OnDiagrams {
  OnDiagrams(const Planned& chosen, const Lists<Lit>& implied, const Context& context, Ticks& ticks)
      : planned(with_pruning(chosen, implied, kTablesBelow, ticks)),
        order(diagram_order(chosen, ticks)),
        run(*planned.formula, planned.plan, order, context.arithmetic, {context.engines.table_steps ? kTablesBelow : 0},
            context.budget) {}

  Planned planned;
  Ordering order;
  DiagramRun run;
};

struct Contenders::BySearch {
  BySearch(std::shared_ptr<const Formula> whole, const Planned& planned, const Lists<Lit>& implied,
           const Context& context)
      : formula(std::move(whole)),
        width(planned.plan.width()),
        table_ticks(planned.cost.ticks),
        run(*formula, implied, planned, context.arithmetic,
            {context.engines.table_steps,
             {.cache_bytes = context.budget.memory_left() / 8 * 5,
              .hand_over_up_to = {},
              .records = context.purpose != Purpose::count}},
            context.budget) {}

  std::shared_ptr<const Formula> formula;
  std::uint32_t width;
  double table_ticks;
  double spent = 0;
  SearchRun run;
};

Contenders::Contenders(const Context& context) : context_(context) {}

Contenders::~Contenders() = default;

std::optional<Winner> Contenders::diagrams_turn(const Preparation& preparation, Ticks& ticks) {
  const Planned& best = preparation.best();
  if (best.cost.ticks > diagrams_failed_at_ / 4) return std::nullopt;
  try {
    if (!diagrams_ || best.cost.ticks < diagrams_->planned.cost.ticks / 4) {
      diagrams_.reset();
      diagrams_ = std::make_unique<OnDiagrams>(best, preparation.implied(), context_, ticks);
    }
    const double before = diagrams_->run.progress();
    const std::optional<Tally> tally = diagrams_->run.resume(ticks);
    const double done = diagrams_->run.progress();
    diagrams_need_ = done > before ? ticks.spent() * (1 - done) / (done - before) : HUGE_VAL;
    context_.budget.detail("diagrams: {:.3g} done, {} nodes", done, diagrams_->run.diagrams().store().size());
    if (!tally) return std::nullopt;
    const DiagramRun& run = diagrams_->run;
    const Outcome outcome = outcome_of_run(
        *tally, *diagrams_->planned.formula, diagrams_->planned.plan.width(),
        (run.used_diagrams() ? kDiagramBit : 0) | (run.used_tables() ? kTableBit : 0), run.edge_roundings());
    return Winner{outcome, diagrams_->planned, diagrams_->order, {}};
  } catch (const Stopped& stopped) {
    if (stopped.reason() != Stopped::Reason::memory || (!context_.engines.tables && !context_.engines.search)) throw;
    diagrams_.reset();
    release_freed_memory();
    diagrams_failed_at_ = best.cost.ticks;
    return std::nullopt;
  }
}

// A search starts again only for a clearly better plan, and takes its best learnt clauses along.
std::optional<Winner> Contenders::search_turn(const Preparation& preparation, Ticks& ticks) {
  const Planned& best = preparation.best();
  const double gain = search_ ? std::log2(search_->table_ticks / best.cost.ticks) : HUGE_VAL;
  if (gain > std::max(2.0, 0.1 * best.plan.width()) ||
      std::ranges::count(preparation.formula()->roles, Role::hidden) <
          std::ranges::count(search_->formula->roles, Role::hidden) * 0.9) {
    Lists<Lit> implied = preparation.implied();
    if (search_) {
      for (const std::span<const Lit> clause : search_->run.learnt_clauses(preparation.formula()->variables()))
        implied.add(clause);
    }
    search_.reset();
    search_ = std::make_unique<BySearch>(preparation.formula(), best, implied, context_);
  }
  const std::optional<Tally> tally = search_->run.resume(ticks);
  search_->spent += ticks.spent();
  const search::Search& search = search_->run.search();
  const search::Statistics& done = search.statistics();
  context_.budget.detail(
      "search: width {}, {} decisions, {} conflicts, {} cache hits, {} SAT calls, {} hand-overs, {:.3g} done",
      search_->width, done.decisions, search.learner().conflicts(), done.cache_hits, done.sat_calls, done.handovers,
      search.progress());
  if (!tally) return std::nullopt;
  Winner winner;
  winner.outcome = outcome_of_run(*tally, search_->run.formula(), search_->width,
                                  kSearchBit | (done.handovers != 0 ? kTableBit : 0));
  if (context_.purpose != Purpose::count) winner.circuit = search_->run.circuit();
  return winner;
}

bool Contenders::will_beat(double table_ticks) const {
  if (!search_ || search_->spent > table_ticks) return false;
  const double done = search_->run.search().progress();
  return search_->spent * (1 - done) < done * table_ticks / 2;
}

std::optional<Winner> Contenders::take_turns(Preparation& preparation) {
  const Engines engines = context_.engines;
  const double spent = preparation.spent();
  const auto turn = [&](auto engines_turn, double share) {
    Ticks ticks(context_.budget, std::min(share * spent, preparation.ticks_left()));
    std::optional<Winner> winner = (this->*engines_turn)(preparation, ticks);
    preparation.charge(ticks.spent());
    return winner;
  };
  // While the first rounds of planning still gain much, the tables are likely to win.
  if (engines.tables && spent < kTicksBeforeTurns) return std::nullopt;
  const double main_share = engines.tables && spent < 5e7 ? kEarlyShare : kMainShare;
  std::optional<Winner> winner;
  try {
    if (engines.search) winner = turn(&Contenders::search_turn, main_share);
  } catch (const Stopped& stopped) {
    // Diagrams may have taken the little that search cannot do without. It then starts again in their place.
    if (stopped.reason() != Stopped::Reason::memory || !diagrams_) throw;
    search_.reset();
    diagrams_.reset();
    diagrams_failed_at_ = preparation.best().cost.ticks;
  }
  if (winner || !engines.diagrams) return winner;
  if (!engines.search) return turn(&Contenders::diagrams_turn, main_share);
  // Diagrams win less often than search, so they go on only for as long as their pace is promising.
  int turns = 0;
  do {
    winner = turn(&Contenders::diagrams_turn, kDiagramShare);
  } while (!winner && diagrams_ && diagrams_need_ < 3 * spent && ++turns < 10);
  return winner;
}

}  // namespace sumout
