#include "execute/contenders.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "execute/diagram_run.hpp"
#include "execute/search_run.hpp"
#include "formula/footprint.hpp"
#include "plan/orders.hpp"
#include "plan/pruning.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

constexpr std::uint32_t kTablesBelow = 9;
constexpr double kTicksBeforeTurns = 3e6;
constexpr double kTicksBeforePace = 3e8;  // Until then, simplifying is too likely to gain more than search.
// The length of a turn, as a share of all ticks spent so far.
constexpr double kEarlyShare = 1;
constexpr double kMainShare = 1.5;
constexpr double kDiagramShare = 0.1;
constexpr double kMostDiagramShare = 3;  // Of its turns in a row.
constexpr double kPromisingShare = 5;    // The most that diagrams may be predicted to need, and still go on.
constexpr double kMemoryOfPace = 0.4;    // The weight of a turn beside the next one.
constexpr double kSearchWorthThreads = 2e7;
constexpr std::uint64_t kLeastBytesForAThread = 128 << 20;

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
      addmc_order(graph_of_cliques(planned.formula->variables(), cliques, ticks), Order::mcs, unused, ticks);
  for (Var& var : order) var = removal[var];
  return order;
}

}  // namespace

// How an engine has advanced in its turns so far, the last ones counting most.
class Contenders::Pace {
 public:
  void note_turn(double ticks, double done) {
    ticks_ = kMemoryOfPace * ticks_ + ticks;
    gain_ = kMemoryOfPace * gain_ + std::max(done - done_, 0.0);
    done_ = done;
  }
  [[nodiscard]] double ticks_to_finish() const { return ticks_ * (1 - done_) / (gain_ + 1e-30); }

 private:
  double ticks_ = 0;
  double gain_ = 0;
  double done_ = 0;
};

struct Contenders::OnDiagrams {
  OnDiagrams(const Planned& chosen, const Lists<Lit>& implied, const Context& context, Ticks& ticks)
      : memory(reserve_for(Footprint::planning, *chosen.formula, context.budget)),
        planned(with_pruning(chosen, implied, kTablesBelow, ticks)),
        order(diagram_order(chosen, ticks)),
        run(*planned.formula, planned.plan, order, context.arithmetic, {context.engines.table_steps ? kTablesBelow : 0},
            context.budget) {}

  Reservation memory;  // For its own copy of the formula and the plan.
  Planned planned;
  Ordering order;
  DiagramRun run;
  Pace pace;
};

struct Contenders::BySearch {
  BySearch(std::shared_ptr<const Formula> whole, const Planned& planned, const Lists<Lit>& implied,
           const Context& context, int threads)
      : formula(std::move(whole)),
        width(planned.plan.width()),
        table_ticks(planned.cost.ticks),
        run(*formula, implied, planned, context.arithmetic,
            {context.engines.table_steps,
             {.cache_bytes = context.budget.memory_left() / 8 * 5,
              .hand_over_up_to = {},
              .records = context.purpose != Purpose::count},
             threads},
            context.budget) {}

  std::shared_ptr<const Formula> formula;
  std::uint32_t width;
  double table_ticks;
  double spent = 0;
  Pace pace;
  double ahead = 0;  // Of that, what its turns have not paid for yet.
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
    const std::optional<Tally> tally = diagrams_->run.resume(ticks);
    const double done = diagrams_->run.progress();
    diagrams_->pace.note_turn(ticks.spent(), done);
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

// Diagrams win less often than search, so they go on only for as long as their pace is promising.
std::optional<Winner> Contenders::diagrams_turns(Preparation& preparation, double spent) {
  const double share = context_.engines.search ? kDiagramShare : kMainShare;
  // With threads, search goes on meanwhile, so a turn that leads nowhere costs less.
  const double promising = (threads_ > 1 ? 2 : 1) * kPromisingShare * spent;
  for (double used = 0; used < kMostDiagramShare; used += share) {
    Ticks ticks(context_.budget, std::min(share * spent, preparation.ticks_left()));
    std::optional<Winner> winner;
    if (auto searched = meanwhile(ticks.left(), [&] { winner = diagrams_turn(preparation, ticks); })) winner = searched;
    preparation.charge(ticks.spent());
    if (winner) return winner;
    if (!diagrams_ || diagrams_->pace.ticks_to_finish() > std::min(promising, 2 * preparation.ticks_until_tables()))
      break;
  }
  return std::nullopt;
}

// A search starts again only for a clearly better plan, and takes its best learnt clauses along.
void Contenders::restart_search_if_due(const Preparation& preparation) {
  const Planned& best = preparation.best();
  const auto hidden = [](const Formula& formula) {
    return std::ranges::count(formula.quantifiers, Quantifier::existential);
  };
  if (search_ && std::log2(search_->table_ticks / best.cost.ticks) <= std::max(2.0, 0.1 * best.plan.width()) &&
      10 * hidden(*preparation.formula()) >= 9 * hidden(*search_->formula)) {
    return;
  }
  Lists<Lit> implied = preparation.implied();
  if (search_) {
    for (const std::span<const Lit> clause : search_->run.learnt_clauses(preparation.formula()->variables()))
      implied.add(clause);
  }
  search_.reset();
  const auto fit =
      static_cast<int>(std::clamp<std::uint64_t>(context_.budget.memory_left() / kLeastBytesForAThread, 1, 1024));
  threads_ = context_.purpose == Purpose::count && context_.shares_search
                 ? std::min(usable_threads(context_.options.threads), fit)
                 : 1;
  search_ = std::make_unique<BySearch>(preparation.formula(), best, implied, context_, threads_);
}

std::optional<Winner> Contenders::run_search(double most_ticks) {
  Ticks ticks(context_.budget, most_ticks);
  const std::optional<Tally> tally = search_->run.resume(ticks);
  search_->spent += ticks.spent();
  search_->ahead += ticks.spent();
  search_->pace.note_turn(ticks.spent(), search_->run.parallel().progress());
  if (!tally) return std::nullopt;
  Winner winner;
  winner.outcome = search_->run.outcome(*tally, search_->width);
  if (context_.purpose != Purpose::count) winner.circuit = search_->run.circuit();
  return winner;
}

// A turn is charged in full, whatever the threads have done ahead. So they change nothing for the other engines.
std::optional<Winner> Contenders::search_turn(Preparation& preparation, double ticks) {
  restart_search_if_due(preparation);
  std::optional<Winner> winner;
  const auto run = [&](int /*threads*/) { winner = run_search(ticks - search_->ahead); };
  threads_ > 1 && search_->spent + ticks > kSearchWorthThreads ? with_threads(threads_, run) : run(1);
  const double paid = winner ? std::min(search_->ahead, ticks) : ticks;
  search_->ahead -= paid;
  preparation.charge(paid);
  const search::Search& search = search_->run.search();
  const search::Statistics& done = search.statistics();
  context_.budget.detail(
      "search: width {}, {:.3g} done; the first thread: {} decisions, {} conflicts, {} cache hits, {} loose ends, {} "
      "SAT calls, {} hand-overs to tables, {} to words",
      search_->width, search_->run.parallel().progress(), done.decisions, search.learner().conflicts(), done.cache_hits,
      done.loose_ends, done.sat_calls, done.handovers, done.word_searches);
  return winner;
}

std::optional<Winner> Contenders::meanwhile(double ticks, const std::function<void()>& work) {
  if (!search_ || threads_ == 1 || search_->spent < kSearchWorthThreads) {
    work();
    return std::nullopt;
  }
  std::optional<Winner> winner;
  std::exception_ptr work_error;
  std::exception_ptr search_error;
  const auto guarded = [](std::exception_ptr& error, const std::function<void()>& task) {
    return [&error, task] {
      try {
        task();
      } catch (...) {
        error = std::current_exception();
      }
    };
  };
  with_threads(threads_, [&](int threads) {
    side_by_side(guarded(work_error, work), guarded(search_error, [&] {
                   winner = run_search(std::min(ticks * (threads - 1), search_->spent));
                   context_.budget.set_needless(winner.has_value());
                 }));
  });
  context_.budget.set_needless(false);
  if (winner) return winner;
  if (work_error) std::rethrow_exception(work_error);
  try {
    if (search_error) std::rethrow_exception(search_error);
  } catch (const Stopped&) {  // For want of memory, or for a reason that will stop the next stage too.
    search_.reset();
  }
  return std::nullopt;
}

bool Contenders::search_ends_next_turn(double spent) const {
  return search_ && spent > kTicksBeforePace && search_->pace.ticks_to_finish() / threads_ < kMainShare * spent;
}

bool Contenders::will_beat(double table_ticks) const {
  if (!search_ || search_->spent > table_ticks) return false;
  const double done = search_->run.parallel().progress();
  return search_->spent * (1 - done) < done * table_ticks / 2;
}

std::optional<Winner> Contenders::take_turns(Preparation& preparation) {
  const Engines engines = context_.engines;
  const double spent = preparation.spent();
  // While the first rounds of planning still gain much, the tables are likely to win.
  if (engines.tables && spent < kTicksBeforeTurns) return std::nullopt;
  const double share = engines.tables && spent < 5e7 ? kEarlyShare : kMainShare;
  const double ticks = std::clamp(preparation.ticks_until_tables(), share * spent / 4, share * spent);
  std::optional<Winner> winner;
  try {
    if (engines.search) winner = search_turn(preparation, std::min(ticks, preparation.ticks_left()));
  } catch (const Stopped& stopped) {
    // Diagrams may have taken the little that search cannot do without. It then starts again in their place.
    if (stopped.reason() != Stopped::Reason::memory || !diagrams_) throw;
    search_.reset();
    diagrams_.reset();
    diagrams_failed_at_ = preparation.best().cost.ticks;
  }
  return winner || !engines.diagrams ? winner : diagrams_turns(preparation, spent);
}

}  // namespace sumout
