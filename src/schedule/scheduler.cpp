#include "schedule/scheduler.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "run/table_run.hpp"
#include "schedule/field.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

int threads_for_contenders(const Context& context) {
  constexpr std::uint64_t kLeastBytesForAThread = 128 << 20;
  if (context.purpose != Purpose::count || !context.shares_search || context.budget.has_companions()) return 1;
  const auto fit = std::clamp<std::uint64_t>(context.budget.memory_left() / kLeastBytesForAThread, 1, 1024);
  return std::min(usable_threads(context.options.threads), static_cast<int>(fit));
}

// The error of work that has run out of memory, or else null. Other errors pass.
std::exception_ptr want_of_memory(const std::function<void()>& work) {
  try {
    work();
  } catch (const Stopped& stopped) {
    if (stopped.reason() != Stopped::Reason::memory) throw;
    return std::current_exception();
  }
  return nullptr;
}

class Scheduler {
 public:
  Scheduler(Preparation& preparation, const Context& context) : preparation_(preparation), context_(context) {
    standing_.claims.resize(kFirstContender + contenders().size());
  }

  std::unique_ptr<Run> run() {
    constexpr double kUsedBySimplifier = 0.5;  // It often ends its turn early.
    while (!winner_) {
      meet_shortages();
      const Action action = policy_.next_action(standing());
      if (action.kind == Action::tables) return accept_tables();
      if (action.kind == Action::give_up) preparation_.charge(2 * preparation_.ticks().left());
      if (action.kind != Action::turn) return nullptr;
      if (action.claim == Standing::kSimplifier) {
        if (const auto& search = field_.run(Field::kSearch); search && tuning_.learnt_to_simplifier)
          preparation_.learn(search->learnt_clauses());
        with_companions(action.claim, kUsedBySimplifier * action.ticks, [&] { preparation_.simplify(action.ticks); });
      } else if (action.claim == Standing::kPlanner) {
        with_companions(action.claim, action.ticks, [&] { preparation_.plan(action.ticks); });
      } else {
        contender_turn(action);
      }
    }
    context_.budget.detail("counted after {:.0f} M ticks", preparation_.spent() / 1e6);
    return std::move(winner_);
  }

 private:
  static constexpr std::size_t kFirstContender = Standing::kSearch;

  const Standing& standing() {
    standing_.affordable = preparation_.affordable_table_ticks();
    for_tables_ = preparation_.plan_within(standing_.affordable);
    standing_.table_ticks = for_tables_ != nullptr ? preparation_.predicted_ticks(*for_tables_) : HUGE_VAL;
    standing_.until_tables = preparation_.ticks_until_tables();
    standing_.spent = preparation_.spent();
    standing_.left = preparation_.ticks().left();
    standing_.shrunk_to = preparation_.shrunk_to();
    standing_.claims[Standing::kSimplifier].share = preparation_.simplifying_share();
    standing_.claims[Standing::kPlanner].share = preparation_.planning_share();
    for (std::size_t index = 0; index < contenders().size(); ++index)
      standing_.claims[kFirstContender + index] = field_.claim(index);
    return standing_;
  }

  std::unique_ptr<Run> accept_tables() {
    constexpr double kBytesWorthMakingRoom = 1 << 20;
    assert(for_tables_ != nullptr && context_.engines.has(EngineSet::tables));
    context_.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", for_tables_->plan.width(),
                           for_tables_->plan.sliced.size(), standing_.table_ticks / 1e9);
    field_.clear();
    if (for_tables_->cost.bytes > kBytesWorthMakingRoom) release_freed_memory();
    preparation_.charge(standing_.table_ticks);
    return table_run(*for_tables_, context_);
  }

  // Asking the system takes time, so an easy formula never does.
  int threads() {
    if (threads_ == 0) threads_ = threads_for_contenders(context_);
    return threads_;
  }

  // What the contender has done ahead pays for the turn first. So threads change its speed, and not its share.
  void contender_turn(const Action& turn) {
    constexpr double kLeastCharge = 1.0 / 64;
    const std::size_t index = turn.claim - kFirstContender;
    std::unique_ptr<Run>& run = field_.run(index);
    const bool starts =
        !run || (!policy_.is_worth_keeping(standing_.claims[turn.claim]) && field_.has_better_start(index));
    const double paid = starts ? 0 : std::min(field_.ahead(index), turn.ticks);
    field_.ahead(index) -= paid;
    Ticks ticks(context_.budget, turn.ticks - paid);
    const int most_threads = threads();
    std::unique_ptr<Run> finished;
    const auto work = [&](int /*threads*/ = 1) {
      shortages_[index] = want_of_memory([&] {
        if (starts) field_.start(index, most_threads, ticks);
        if (!ticks.exhausted() && run->take_turn(ticks)) finished = std::move(run);
      });
    };
    const double searched = (starts ? 0 : run->spent()) + turn.ticks;
    if (index == Field::kSearch && most_threads > 1 && searched > tuning_.ticks_worth_search_threads) {
      with_threads(most_threads, work);
    } else {
      with_companions(turn.claim, ticks.left(), work);
    }
    if (!winner_) winner_ = std::move(finished);
    if (run && !winner_ && !shortages_[index])
      context_.budget.detail("{}: {:.3g} done, {:.3g} s to go", contenders()[index].name, run->progress(),
                             run->predicted_ticks() / 1e9);
    preparation_.charge(std::max(paid + ticks.spent(), kLeastCharge * turn.ticks));
  }

  // Does the work of a claim's turn. Meanwhile spare threads run other contenders for as long, ahead of their own
  // turns. Who wins must not depend on the clock: the first of them goes before all others, and so it alone may break
  // them off.
  void with_companions(std::size_t claim, double length, const std::function<void()>& work) {
    if (!tuning_.companions || standing_.spent < tuning_.ticks_before_companions || length == 0) return work();
    std::vector<Action> turns = policy_.companions(standing_, {Action::turn, claim, length});
    if (turns.empty() || threads() == 1) return work();
    turns.resize(std::min<std::size_t>(turns.size(), threads() - 1));
    const auto threads_of_search = static_cast<double>(threads() - turns.size());
    std::vector<std::unique_ptr<Run>> winners(turns.size());
    const auto run_ahead = [&](std::size_t place) {
      const std::size_t index = turns[place].claim - kFirstContender;
      std::unique_ptr<Run>& run = field_.run(index);
      Ticks ticks(context_.budget,
                  std::min(turns[place].ticks, length * (index == Field::kSearch ? threads_of_search : 1)));
      shortages_[index] = want_of_memory([&] {
        if (run->take_turn(ticks)) winners[place] = std::move(run);
      });
      field_.ahead(index) += ticks.spent();
      context_.budget.detail("{} {} on a spare thread", contenders()[index].name, winners[place] ? "won" : "ran");
      // The others may have held the memory for a moment only. Search's own turn will tell.
      if (index == Field::kSearch && std::exchange(shortages_[index], nullptr)) run.reset();
      if (place == 0 && winners[0]) context_.budget.set_needless(true);
    };
    std::exception_ptr error;
    context_.budget.set_companions(true);
    with_threads(threads(), [&](int) { error = side_by_side(work, [&] { parallel_for(turns.size(), run_ahead); }); });
    context_.budget.set_companions(false);
    context_.budget.set_needless(false);
    for (std::size_t place = turns.size(); place-- > 0;) {
      if (winners[place]) winner_ = std::move(winners[place]);
    }
    if (error && !winner_) std::rethrow_exception(error);
  }

  void meet_shortages() {
    for (std::size_t index = 0; index < shortages_.size(); ++index) {
      const std::exception_ptr shortage = std::exchange(shortages_[index], nullptr);
      if (shortage && !field_.make_room(index)) std::rethrow_exception(shortage);
    }
  }

  Preparation& preparation_;
  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Policy policy_{tuning_};
  Standing standing_;
  Field field_{preparation_, context_};
  std::vector<std::exception_ptr> shortages_{contenders().size()};  // Of memory, in the last turn.
  const Planned* for_tables_ = nullptr;
  int threads_ = 0;  // See threads().
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> find_winner(Preparation& preparation, const Context& context) {
  if (context.prepares_only == 0) return Scheduler(preparation, context).run();
  while (preparation.spent() < context.prepares_only &&
         preparation.plan_within(preparation.affordable_table_ticks()) == nullptr) {
    if (const double share = preparation.simplifying_share(); share > 0)
      preparation.simplify(share * preparation.spent());
    if (preparation.shrunk_to() < context.budget.tuning().first_shrinking) return nullptr;
    preparation.plan(preparation.planning_share() * preparation.spent());
  }
  return table_run(preparation.best(), context);
}

}  // namespace sumout
