#include "schedule/scheduler.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "control/tuning.hpp"
#include "run/diagram_run.hpp"
#include "run/table_run.hpp"
#include "schedule/policy.hpp"
#include "schedule/portfolio.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

class Scheduler {
 public:
  Scheduler(Preparation& preparation, const Context& context)
      : preparation_(preparation), context_(context), portfolio_(preparation, context) {}

  std::unique_ptr<Run> run() {
    while (!winner_ && !preparation_.has_shrunk()) {
      const Action action = next_action(standing(), context_.budget.tuning());
      assert(action.ticks >= 0 && action.ticks <= preparation_.ticks().left());
      if (action.activity == Activity::search || standing_.last == Activity::prepare) standing_.diagram_turns = 0;
      switch (standing_.last = action.activity) {
        case Activity::prepare:
          run_beside_search(preparation_.ticks_of_a_round(), [&] { preparation_.improve(); });
          break;
        case Activity::search: search_turn(action.ticks); break;
        case Activity::diagrams: diagram_turn(action.ticks); break;
        case Activity::tables: return accept_tables();
        default: preparation_.charge(2 * preparation_.ticks().left()); return nullptr;
      }
    }
    return std::move(winner_);
  }

 private:
  const Standing& standing() {
    const auto of = [](const std::unique_ptr<Run>& run) {
      return run ? std::optional(Standing::OfRun{run->spent(), run->predicted_ticks(), run->progress()}) : std::nullopt;
    };
    const bool is_between_turns = standing_.last == Activity::search || standing_.last == Activity::diagrams;
    standing_.affordable = preparation_.affordable_table_ticks();
    for_tables_ = preparation_.plan_within(standing_.affordable);
    standing_.table_ticks = for_tables_ != nullptr ? preparation_.predicted_ticks(*for_tables_) : HUGE_VAL;
    standing_.until_tables = preparation_.ticks_until_tables();
    standing_.spent = preparation_.spent();
    standing_.left = preparation_.ticks().left();
    standing_.search_threads = portfolio_.search_threads;
    standing_.search = of(portfolio_.search);
    standing_.diagrams = of(portfolio_.diagrams);
    if (!is_between_turns) standing_.spent_before_turns = standing_.spent;
    return standing_;
  }

  std::unique_ptr<Run> accept_tables() {
    assert(for_tables_ != nullptr && context_.engines.has(EngineSet::tables));
    constexpr double kBytesWorthMakingRoom = 1 << 20;
    context_.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", for_tables_->plan.width(),
                           for_tables_->plan.sliced.size(), standing_.table_ticks / 1e9);
    portfolio_.search.reset();
    portfolio_.diagrams.reset();
    if (for_tables_->cost.bytes > kBytesWorthMakingRoom) release_freed_memory();
    preparation_.charge(standing_.table_ticks);
    return table_run(*for_tables_, context_);
  }

  void run_search(double most_ticks) {
    Ticks ticks(context_.budget, most_ticks);
    if (portfolio_.search->take_turn(ticks)) winner_ = std::move(portfolio_.search);
    search_ahead_ += ticks.spent();
  }

  // A turn is charged in full, whatever the threads have done ahead. So they change nothing for the other engines.
  void search_turn(double ticks) {
    standing_.spent_before_turns = standing_.spent;
    try {
      if (portfolio_.renew_search()) search_ahead_ = 0;
      const auto run = [&](int /*threads*/) { run_search(ticks - search_ahead_); };
      search_has_threads(ticks) ? with_threads(portfolio_.search_threads, run) : run(1);
    } catch (const Stopped& stopped) {
      // Diagrams may have taken the little that search cannot do without. It then starts again in their place.
      if (stopped.reason() != Stopped::Reason::memory || !portfolio_.diagrams) throw;
      portfolio_.search.reset();
      return portfolio_.drop_diagrams();
    }
    const double paid = winner_ ? std::min(search_ahead_, ticks) : ticks;
    search_ahead_ -= paid;
    preparation_.charge(paid);
  }

  void diagram_turn(double most_ticks) {
    ++standing_.diagram_turns;
    Ticks ticks(context_.budget, most_ticks);
    bool has_won = false;
    run_beside_search(most_ticks, [&] {
      try {
        has_won = portfolio_.renew_diagrams(ticks) && portfolio_.diagrams->take_turn(ticks);
      } catch (const Stopped& stopped) {
        if (stopped.reason() != Stopped::Reason::memory || !context_.engines.has(EngineSet::tables | EngineSet::search))
          throw;
        portfolio_.drop_diagrams();
      }
    });
    if (portfolio_.diagrams) context_.budget.detail("diagrams: {:.3g} done", portfolio_.diagrams->progress());
    if (has_won && !winner_) winner_ = std::move(portfolio_.diagrams);
    preparation_.charge(ticks.spent());
  }

  [[nodiscard]] bool search_has_threads(double next_turn) const {
    return portfolio_.search && portfolio_.search_threads > 1 &&
           portfolio_.search->spent() + next_turn > context_.budget.tuning().ticks_worth_search_threads;
  }

  // Does the work, of about so many ticks. If search has other threads, it runs on them ahead of its next turn; should
  // it finish, the work is broken off.
  void run_beside_search(double ticks, const std::function<void()>& work) {
    if (!search_has_threads(0)) return work();
    std::exception_ptr work_error;
    with_threads(portfolio_.search_threads, [&](int threads) {
      work_error = side_by_side(work, [&] {
        try {
          run_search(std::min(ticks * (threads - 1), portfolio_.search->spent()));
        } catch (const Stopped&) {  // For want of memory, or for a reason that will stop the next stage too.
          portfolio_.search.reset();
        }
        context_.budget.set_needless(winner_ != nullptr);
      });
    });
    context_.budget.set_needless(false);
    if (work_error && !winner_) std::rethrow_exception(work_error);
  }

  Preparation& preparation_;
  const Context& context_;
  Portfolio portfolio_;
  Standing standing_{context_.engines, preparation_.formula()->is_tabular()};
  const Planned* for_tables_ = nullptr;
  double search_ahead_ = 0;  // What its turns have not paid for yet.
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> find_winner(Preparation& preparation, const Context& context) {
  if (context.prepares_only == 0) return Scheduler(preparation, context).run();
  while (!preparation.has_shrunk() && preparation.spent() < context.prepares_only &&
         preparation.plan_within(preparation.affordable_table_ticks()) == nullptr)
    preparation.improve();
  return preparation.has_shrunk() ? nullptr : table_run(preparation.best(), context);
}

}  // namespace sumout
