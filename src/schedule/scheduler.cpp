#include "schedule/scheduler.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "control/shortage.hpp"
#include "formula/footprint.hpp"
#include "method/tables/table_run.hpp"
#include "schedule/prospect.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

int threads_for(const Method& method, const Context& context) {
  constexpr std::uint64_t kLeastBytesForAThread = 128 << 20;
  if (!method.can.threads || context.purpose != Purpose::count || !context.shares_search) return 1;
  const auto fit = std::clamp<std::uint64_t>(context.budget.memory_left() / kLeastBytesForAThread, 1, 1024);
  return std::min(usable_threads(context.options.threads), static_cast<int>(fit));
}

double predicted_ticks(const Entry& entry) { return entry.run ? entry.run->predicted_ticks() : HUGE_VAL; }

}  // namespace

// The formula is kept only if some method would ever take it.
Lasting::Lasting(const Preparation& first, const Request& request, Offer offer, const Context& context)
    : formula(first.formula()),
      original(first.original()),
      spent(HUGE_VAL),
      context_(context),
      memory_(context.budget),
      offer_(std::move(offer)) {
  if (!request.is_asked.empty()) {
    for (const Var var : original) is_asked_.push_back(request.is_asked[var] ? 1 : 0);
  }
  for (const Method* method : portfolio()) {
    if (method->lasts() && method->may_take(*formula, context) && method->suits(features(HUGE_VAL)) > 0)
      entries.push_back({method});
  }
  if (!entries.empty() && !memory_.try_resize(bytes_for(Footprint::copy, *formula))) entries.clear();
  if (entries.empty()) formula.reset();
  spent = first.spent();
}

Features Lasting::features(double predicted) const {
  return {.formula = formula,
          .implied = no_clauses_,
          .planned = nullptr,
          .table_ticks = HUGE_VAL,
          .spent = spent,
          .predicted = predicted,
          .context = context_,
          .is_asked = is_asked_,
          .offer = offer_};
}

Scheduler::Scheduler(Preparation& preparation, Lasting& lasting, const Context& context)
    : preparation_(preparation), lasting_(lasting), context_(context) {
  for (const Method* method : portfolio()) {
    assert(method->can.threads == entries_.empty());
    if (!method->lasts()) entries_.push_back({method});
  }
}

Features Scheduler::features(const Entry& entry, const Lists<Lit>& implied) const {
  if (entry.method->lasts()) return lasting_.features(predicted_ticks(entry));
  return {.formula = preparation_.formula(),
          .implied = implied,
          .planned = &preparation_.best(),
          .table_ticks = preparation_.predicted_ticks(preparation_.best()),
          .spent = preparation_.spent(),
          .predicted = predicted_ticks(entry),
          .context = context_,
          .threads = is_first(entry) ? threads_ : 1};
}

Standing::Account Scheduler::account_of(const Entry& entry) const {
  const Method& method = *entry.method;
  // While the first rounds of planning still gain much, the tables are likely to win.
  const bool is_too_soon = context_.engines.has(EngineSet::tables) && method.hoped_cost == HUGE_VAL &&
                           (method.lasts() ? lasting_.spent : preparation_.spent()) < tuning_.ticks_before_turns;
  const bool is_able = method.lasts() || method.may_take(*preparation_.formula(), context_);
  if (is_too_soon || !is_able || (entry.has_given_up && !has_better_start(entry))) return {};
  const double share = method.suits(features(entry, preparation_.implied()));
  assert(share >= 0 && share < HUGE_VAL);
  if (!entry.run) return {share, 0, share > 0 ? method.hoped_cost * preparation_.best().cost.ticks : HUGE_VAL};
  return {share * entry.run->share_factor(), method.lasts() ? entry.charged : entry.run->spent(),
          entry.run->predicted_ticks() / (is_first(entry) ? threads_ : 1)};
}

Action Scheduler::next_action(double left) {
  assert(winner_ == nullptr);
  standing_.affordable = preparation_.affordable_table_ticks();
  for_tables_ = preparation_.plan_within(standing_.affordable);
  standing_.table_ticks = for_tables_ != nullptr ? preparation_.predicted_ticks(*for_tables_) : HUGE_VAL;
  standing_.until_tables = preparation_.ticks_until_tables();
  standing_.spent = preparation_.spent();
  standing_.spent_beside_lasting = lasting_.spent;
  standing_.left = left;
  standing_.shrunk_to = preparation_.shrunk_to();
  standing_.accounts.assign({{preparation_.simplifying_share()}, {preparation_.planning_share()}});
  for (const Entry& entry : entries_) standing_.accounts.push_back(account_of(entry));
  standing_.lasting.clear();
  for (const Entry& entry : lasting_.entries) standing_.lasting.push_back(account_of(entry));
  return policy_.next_action(standing_);
}

Entry* Scheduler::carry_out(const Action& action) {
  assert(action.kind != Action::start_again && action.kind != Action::pause);
  const double before = preparation_.spent();
  if (action.kind == Action::tables) {
    accept_tables();
  } else if (action.kind == Action::lasting_turn) {
    give_turn(lasting_.entries[action.account], action.ticks);
  } else if (action.account == Standing::kSimplifier) {
    if (const Run* first = entries_[0].run.get(); first != nullptr && tuning_.learnt_to_simplifier)
      preparation_.learn(first->learnt_clauses());
    run_beside_first(action.ticks / 2, [&] { preparation_.simplify(action.ticks); });
  } else if (action.account == Standing::kPlanner) {
    run_beside_first(action.ticks, [&] { preparation_.plan(action.ticks); });
  } else {
    give_turn(entries_[action.account - Standing::kSearch], action.ticks);
  }
  lasting_.spent += preparation_.spent() - before;
  return winner_;
}

double Scheduler::nearest_end(bool of_lasting) const {
  double nearest = of_lasting ? HUGE_VAL : std::max(standing_.until_tables, 0.0) + preparation_.ticks_on_tables();
  for (const Standing::Account& account : of_lasting ? standing_.lasting : standing_.accounts) {
    if (account.spent > 0) nearest = std::min(nearest, account.predicted);
  }
  return nearest;
}

LogBounds Scheduler::finished_part() const {
  LogBounds bounds;
  for (const Entry& entry : entries_) {
    if (entry.run) bounds.narrow({LogBounds::of(entry.run->finished_part()).lower, HUGE_VAL});
  }
  return bounds;
}

void Scheduler::forecast(bool is_on_tables, std::size_t components_after) {
  Budget& budget = context_.budget;
  const double all_spent = std::max(preparation_.ticks().spent(), standing_.spent);
  if (all_spent + (is_on_tables ? standing_.table_ticks : 0) < tuning_.young_ticks && budget.journal() == nullptr)
    return;
  const double seconds_for_a_tick = budget.seconds() / all_spent;
  Prospect prospect = is_on_tables ? prospect_on_tables(standing_.table_ticks, usable_threads(context_.options.threads))
                                   : prospect_of(standing_, preparation_.ticks_on_tables(), seconds_for_a_tick);
  prospect.components_after = components_after;
  budget.outlook().expect(prospect);
  if (budget.journal() == nullptr) return;
  std::vector<Journal::RunProgress> running;
  for (const std::vector<Entry>* entries : {&entries_, &lasting_.entries}) {
    for (const Entry& entry : *entries) {
      if (!entry.run || is_on_tables) continue;
      running.push_back({entry.method->name, entry.run->progress(), seconds_for_a_tick * predicted_ticks(entry)});
    }
  }
  budget.journal()->write([&](Journal::Contents& contents) { contents.progress = std::move(running); });
}

void Scheduler::accept_tables() {
  constexpr double kBytesWorthMakingRoom = 1 << 20;
  assert(for_tables_ != nullptr && context_.engines.has(EngineSet::tables));
  context_.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", for_tables_->plan.width(),
                         for_tables_->plan.sliced.size(), standing_.table_ticks / 1e9);
  entries_.clear();
  if (for_tables_->cost.bytes > kBytesWorthMakingRoom) release_freed_memory();
  preparation_.charge(standing_.table_ticks);
  tables_.run = table_run(*for_tables_, context_);
  winner_ = &tables_;
}

std::ptrdiff_t Scheduler::hidden() const {
  return std::ranges::count(preparation_.formula()->quantifiers, Quantifier::existential);
}

std::size_t Scheduler::support() const {
  const Formula& formula = *preparation_.formula();
  return formula.variables() - hidden() - std::ranges::count(formula.is_defined, true);
}

// Whether the plan is clearly cheaper than when the run began, or clearly more is known of the variables. The first
// method gains less from a plan than the others, so it asks for more.
bool Scheduler::has_better_start(const Entry& entry) const {
  using enum Method::Restart;
  const Method::Restart restart = entry.method->restart;
  const Planned& best = preparation_.best();
  const double bits_to_gain = std::max(tuning_.restart_bits, is_first(entry) ? 0.1 * best.plan.width() : 0);
  if ((restart == for_plan || restart == for_either) &&
      (std::log2(entry.plan / best.cost.ticks) > bits_to_gain || 10 * hidden() < 9 * entry.hidden))
    return true;
  return (restart == for_support || restart == for_either) && 2 * support() < entry.support;
}

// A new run takes along what its predecessor has learnt.
void Scheduler::renew(Entry& entry, Ticks& ticks) {
  if (entry.run && (!has_better_start(entry) || policy_.is_worth_keeping(account_of(entry)))) return;
  Lists<Lit> implied = entry.method->lasts() ? Lists<Lit>() : preparation_.implied();
  if (entry.run) implied.append(entry.run->learnt_clauses());
  give_up(entry);
  if (is_first(entry)) {
    threads_ = threads_for(*entry.method, context_);
    first_ahead_ = 0;
  }
  entry.run = entry.method->start(features(entry, implied), ticks);
  entry.has_given_up = entry.run == nullptr;
}

void Scheduler::give_up(Entry& entry) {
  entry = {.method = entry.method,
           .plan = preparation_.best().cost.ticks,
           .support = support(),
           .hidden = hidden(),
           .has_given_up = true};
}

// A turn of the first method is charged in full, whatever its threads have done ahead. So they change nothing for the
// others. A turn of a method that lasts does not make the rounds grow.
void Scheduler::give_turn(Entry& entry, double length) {
  constexpr double kLeastShareCharged = 1.0 / 64;
  Ticks ticks(context_.budget, length);
  bool has_won = false;
  const auto turn = [&](int /*threads*/ = 1) {
    const auto shortage = shortage_in([&] {
      renew(entry, ticks);
      if (is_first(entry)) {
        ticks.spend(static_cast<std::size_t>(std::min(first_ahead_, length)));
        first_ahead_ -= std::min(first_ahead_, length);
      }
      has_won = entry.run && !ticks.exhausted() && entry.run->take_turn(ticks);
    });
    if (shortage && !make_room(entry)) std::rethrow_exception(shortage);
  };
  if (!is_first(entry)) {
    run_beside_first(length, turn);
  } else if (first_has_threads(length)) {
    // A run that starts in this turn sees only the threads that the turn has.
    with_threads(std::max(threads_, threads_for(*entry.method, context_)), turn);
  } else {
    turn();
  }
  if (entry.run)
    context_.budget.detail("{}: {:.3g} done in {:.1f} M ticks, {:.3g} s to go", entry.method->name,
                           entry.run->progress(), entry.run->spent() / 1e6, entry.run->predicted_ticks() / 1e9);
  if (has_won && winner_ == nullptr) winner_ = &entry;
  const double charge = std::max({ticks.spent(), kLeastShareCharged * length, 1.0});
  entry.charged += charge;
  if (entry.method->lasts()) {
    preparation_.ticks().spend(static_cast<std::size_t>(charge));
  } else {
    preparation_.charge(charge);
  }
}

// A run is out of memory. Returns whether there is any way on. The others may have taken the little that the first
// method cannot do without, so they give way to it. If that is not enough, the tables remain.
bool Scheduler::make_room(Entry& entry) {
  constexpr double kMostTicksOnTablesAlone = 1e14;  // About a day.
  bool others_gave_way = false;
  for (std::vector<Entry>* entries : {&entries_, &lasting_.entries}) {
    for (Entry& other : *entries) {
      if (!is_first(entry) || is_first(other) || !other.run) continue;
      give_up(other);
      others_gave_way = true;
    }
  }
  give_up(entry);
  entry.has_given_up = !others_gave_way;
  release_freed_memory();
  if (entry.method->lasts()) return true;
  if (others_gave_way || !is_first(entry)) return context_.engines.has(EngineSet::tables | EngineSet::search);
  return preparation_.plan_within(kMostTicksOnTablesAlone) != nullptr;
}

// Starting threads is cheap only beside a long run.
bool Scheduler::first_has_threads(double next_turn) const {
  const Entry& first = entries_[0];
  const double spent = first.run ? first.run->spent() : 0;
  return spent + next_turn > tuning_.ticks_worth_search_threads &&
         (first.run ? threads_ : threads_for(*first.method, context_)) > 1;
}

// Does the work, of about so many ticks. If the first method has other threads, it runs on them ahead of its next turn.
// Should it finish, the work is broken off.
void Scheduler::run_beside_first(double length, const std::function<void()>& work) {
  Entry& first = entries_[0];
  if (!first.run || !first_has_threads(0)) return work();
  std::exception_ptr work_error;
  with_threads(threads_, [&](int threads) {
    work_error = side_by_side(work, [&] {
      Ticks ticks(context_.budget, std::min(length * (threads - 1), first.run->spent()));
      try {
        if (first.run->take_turn(ticks)) winner_ = &first;
      } catch (const Stopped&) {  // For want of memory, or for a reason that will stop the next stage too.
        first.run.reset();
      } catch (const std::bad_alloc&) {
        first.run.reset();
      }
      first_ahead_ += ticks.spent();
      context_.budget.set_needless(winner_ != nullptr);
    });
  });
  context_.budget.set_needless(false);
  if (work_error && winner_ == nullptr) std::rethrow_exception(work_error);
}

}  // namespace sumout
