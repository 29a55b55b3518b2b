#include "schedule/scheduler.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "control/shortage.hpp"
#include "method/tables/table_run.hpp"
#include "schedule/policy.hpp"
#include "schedule/portfolio.hpp"
#include "schedule/prospect.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

class Scheduler {
 public:
  Scheduler(Preparation& preparation, const Context& context, const Reporting& reporting)
      : preparation_(preparation), context_(context), reporting_(reporting) {
    standing_.claims.resize(kFirstContender + entries_.size());
  }

  std::unique_ptr<Run> run() {
    while (!winner_) {
      Action action = policy_.next_action(standing());
      const double ahead = action.kind == Action::tables ? standing_.table_ticks : 0;
      if (reporting_.rival && reporting_.rival(preparation_.ticks().spent(), ahead)) action = {Action::give_up};
      if (reporting_.keeper != nullptr) keep_bounds(ahead);
      if (reporting_.forecasts) forecast(action.kind == Action::tables);
      if (action.kind == Action::tables) return accept_tables();
      if (action.kind == Action::give_up) preparation_.charge(2 * preparation_.ticks().left());
      if (action.kind != Action::turn) return nullptr;
      if (action.claim == Standing::kSimplifier) {
        if (const Run* search = entries_[0].run.get(); search != nullptr && tuning_.learnt_to_simplifier)
          preparation_.learn(search->learnt_clauses());
        run_beside_search(action.ticks / 2, [&] { preparation_.simplify(action.ticks); });
      } else if (action.claim == Standing::kPlanner) {
        run_beside_search(action.ticks, [&] { preparation_.plan(action.ticks); });
      } else {
        contender_turn(action.claim - kFirstContender, action.ticks);
      }
    }
    return std::move(winner_);
  }

 private:
  static constexpr std::size_t kFirstContender = Standing::kSearch;

  struct Entry {
    std::unique_ptr<Run> run;
    // What it last began with: the tables' ticks for the plan, the independent support's size, and the hidden
    // variables.
    double plan = HUGE_VAL;
    std::size_t support = 0;
    std::ptrdiff_t hidden = 0;
    bool lacks_memory = false;
  };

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
    for (std::size_t index = 0; index < entries_.size(); ++index) {
      const Entry& entry = entries_[index];
      Standing::Claim& claim = standing_.claims[kFirstContender + index];
      claim = {entry.lacks_memory && !has_better_start(index) ? 0 : contenders()[index].share(preparation_, context_)};
      if (entry.run)
        claim = {claim.share * entry.run->promise(), entry.run->spent(),
                 entry.run->predicted_ticks() / (index == 0 ? threads_ : 1)};
      else if (claim.share > 0)
        claim.predicted = contenders()[index].hoped_cost * preparation_.best().cost.ticks;
    }
    return standing_;
  }

  // None of this is charged, so it changes no choice.
  void keep_bounds(double ticks_ahead) {
    BoundKeeper& keeper = *reporting_.keeper;
    const double spent = preparation_.ticks().spent() + ticks_ahead;
    if (!keeper.is_awake(spent)) return;
    keeper.relax(
        *preparation_.formula(), [&] { return preparation_.best().plan.removal_order(); }, spent);
    for (const Entry& entry : entries_) {
      if (entry.run) keeper.note_finished_part(entry.run->finished_part());
    }
  }

  void forecast(bool is_on_tables) {
    Budget& budget = context_.budget;
    if (standing_.spent + (is_on_tables ? standing_.table_ticks : 0) < tuning_.young_ticks &&
        budget.journal() == nullptr)
      return;
    const double seconds_for_a_tick = budget.seconds() / std::max(preparation_.ticks().spent(), standing_.spent);
    Standing with_rival = standing_;
    if (reporting_.rival_claim != nullptr) with_rival.claims.push_back(*reporting_.rival_claim);
    Prospect prospect = is_on_tables
                            ? prospect_on_tables(standing_.table_ticks, usable_threads(context_.options.threads))
                            : prospect_of(with_rival, preparation_.ticks_on_tables(), seconds_for_a_tick);
    prospect.components_after = reporting_.components_after;
    budget.outlook().expect(prospect);
    if (budget.journal() == nullptr) return;
    std::vector<Journal::Contender> running;
    for (std::size_t index = 0; index < entries_.size() && !is_on_tables; ++index) {
      if (const Run* run = entries_[index].run.get())
        running.push_back({contenders()[index].name, run->progress(), seconds_for_a_tick * run->predicted_ticks()});
    }
    budget.journal()->write([&](Journal::Contents& contents) { contents.contenders = std::move(running); });
  }

  std::unique_ptr<Run> accept_tables() {
    constexpr double kBytesWorthMakingRoom = 1 << 20;
    assert(for_tables_ != nullptr && context_.engines.has(EngineSet::tables));
    context_.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", for_tables_->plan.width(),
                           for_tables_->plan.sliced.size(), standing_.table_ticks / 1e9);
    entries_.clear();
    if (for_tables_->cost.bytes > kBytesWorthMakingRoom) release_freed_memory();
    preparation_.charge(standing_.table_ticks);
    return table_run(*for_tables_, context_);
  }

  [[nodiscard]] std::ptrdiff_t hidden() const {
    return std::ranges::count(preparation_.formula()->quantifiers, Quantifier::existential);
  }
  [[nodiscard]] std::size_t support() const {
    const Formula& formula = *preparation_.formula();
    return formula.variables() - hidden() - std::ranges::count(formula.is_defined, true);
  }

  // Whether the plan is clearly cheaper than when the contender began, or clearly more is known of the variables.
  [[nodiscard]] bool has_better_start(std::size_t index) const {
    const Entry& entry = entries_[index];
    const Planned& best = preparation_.best();
    const double bits_to_gain = std::max(tuning_.restart_bits, index == 0 ? 0.1 * best.plan.width() : 0);
    if (contenders()[index].follows_plan &&
        (std::log2(entry.plan / best.cost.ticks) > bits_to_gain || 10 * hidden() < 9 * entry.hidden))
      return true;
    return (index == 0 || !contenders()[index].follows_plan) && 2 * support() < entry.support;
  }

  // A new run takes along what its predecessor has learnt.
  void renew(std::size_t index, Ticks& ticks) {
    Entry& entry = entries_[index];
    if (entry.run && (policy_.is_worth_keeping(standing_.claims[kFirstContender + index]) || !has_better_start(index)))
      return;
    Lists<Lit> implied = preparation_.implied();
    if (entry.run) implied.append(entry.run->learnt_clauses());
    entry = {nullptr, preparation_.best().cost.ticks, support(), hidden()};
    if (index == 0) std::tie(threads_, search_ahead_) = std::pair(threads_for_search(context_), 0);
    entry.run = contenders()[index].start(preparation_, implied, context_, ticks);
  }

  // A turn of search is charged in full, whatever its threads have done ahead. So they change nothing for the others.
  void contender_turn(std::size_t index, double length) {
    Entry& entry = entries_[index];
    Ticks ticks(context_.budget, length);
    bool has_won = false;
    const auto turn = [&](int /*threads*/ = 1) {
      const auto shortage = shortage_in([&] {
        renew(index, ticks);
        if (index == 0) ticks.spend(static_cast<std::size_t>(std::min(search_ahead_, length)));
        if (index == 0) search_ahead_ -= std::min(search_ahead_, length);
        has_won = !ticks.exhausted() ? entry.run->take_turn(ticks) : false;
      });
      if (shortage && !make_room(index)) std::rethrow_exception(shortage);
    };
    if (index != 0) {
      run_beside_search(length, turn);
    } else {
      // A run that starts in this turn sees only the threads that the turn has.
      search_has_threads(length) ? with_threads(std::max(threads_, threads_for_search(context_)), turn) : turn();
    }
    if (entry.run)
      context_.budget.detail("{}: {:.3g} done in {:.1f} M ticks, {:.3g} s to go", contenders()[index].name,
                             entry.run->progress(), entry.run->spent() / 1e6, entry.run->predicted_ticks() / 1e9);
    if (has_won && !winner_) winner_ = std::move(entry.run);
    preparation_.charge(std::max(ticks.spent(), length / 64));
  }

  // A contender has run out of memory. Returns whether there is any way on. The others may have taken the little that
  // search cannot do without, so they give way to it. If that is not enough, the tables remain.
  bool make_room(std::size_t index) {
    constexpr double kMostTicksOnTablesAlone = 1e14;  // About a day.
    bool has_dropped = false;
    for (std::size_t other = 1; other < entries_.size(); ++other) {
      if (other != index && (index != 0 || !entries_[other].run)) continue;
      entries_[other] = {nullptr, preparation_.best().cost.ticks, support(), hidden(), true};
      has_dropped = true;
    }
    entries_[index].run.reset();
    release_freed_memory();
    if (has_dropped) return context_.engines.has(EngineSet::tables | EngineSet::search);
    entries_[index].lacks_memory = true;
    return preparation_.plan_within(kMostTicksOnTablesAlone) != nullptr;
  }

  // Starting threads is cheap only beside a long search.
  [[nodiscard]] bool search_has_threads(double next_turn) const {
    const double spent = entries_[0].run ? entries_[0].run->spent() : 0;
    return spent + next_turn > tuning_.ticks_worth_search_threads &&
           (entries_[0].run ? threads_ : threads_for_search(context_)) > 1;
  }

  // Does the work, of about so many ticks. If search has other threads, it runs on them ahead of its next turn; should
  // it finish, the work is broken off.
  void run_beside_search(double length, const std::function<void()>& work) {
    std::unique_ptr<Run>& search = entries_[0].run;
    if (!search || !search_has_threads(0)) return work();
    std::exception_ptr work_error;
    with_threads(threads_, [&](int threads) {
      work_error = side_by_side(work, [&] {
        Ticks ticks(context_.budget, std::min(length * (threads - 1), search->spent()));
        try {
          if (search->take_turn(ticks)) winner_ = std::move(search);
        } catch (const Stopped&) {  // For want of memory, or for a reason that will stop the next stage too.
          search.reset();
        } catch (const std::bad_alloc&) {
          search.reset();
        }
        search_ahead_ += ticks.spent();
        context_.budget.set_needless(winner_ != nullptr);
      });
    });
    context_.budget.set_needless(false);
    if (work_error && !winner_) std::rethrow_exception(work_error);
  }

  Preparation& preparation_;
  const Context& context_;
  const Reporting& reporting_;
  const Tuning& tuning_ = context_.budget.tuning();
  Policy policy_{tuning_};
  Standing standing_;
  std::vector<Entry> entries_{contenders().size()};
  const Planned* for_tables_ = nullptr;
  int threads_ = 1;          // Of search.
  double search_ahead_ = 0;  // What its turns have not paid for yet.
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> find_winner(Preparation& preparation, const Context& context, const Reporting& reporting) {
  if (context.prepares_only == 0) return Scheduler(preparation, context, reporting).run();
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
