#include "schedule/scheduler.hpp"

#include "base/machine.hpp"
#include "control/shortage.hpp"
#include "formula/footprint.hpp"
#include "method/tables/table_run.hpp"
#include "schedule/prospect.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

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
  for (Var var = 0; var < original.size(); ++var)
    is_asked_.push_back(!first.is_auxiliary(var) && (request.is_asked.empty() || request.is_asked[original[var]]) ? 1
                                                                                                                  : 0);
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

double Lasting::charged() const {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.charged;
  return sum;
}

void Lasting::drop_runs(Turns& turns) {
  turns.halt(this);
  for (Entry& entry : entries) turns.discard(std::exchange(entry, {entry.method}).run);
}

Scheduler::Scheduler(Preparation& preparation, Lasting& lasting, const Context& context)
    : preparation_(preparation), lasting_(lasting), context_(context) {
  for (const Method* method : portfolio()) {
    if (!method->lasts()) entries_.push_back({method});
  }
}

Features Scheduler::features(const Entry& entry) const {
  if (entry.method->lasts()) return lasting_.features(predicted_ticks(entry));
  return {.formula = preparation_.formula(),
          .implied = preparation_.implied(),
          .planned = &preparation_.best(),
          .table_ticks = preparation_.predicted_ticks(preparation_.best()),
          .spent = preparation_.spent(),
          .predicted = predicted_ticks(entry),
          .context = context_};
}

Turns::Owners Scheduler::owners_of(const Entry& entry) const {
  return {entry.method->lasts() ? &lasting_ : preparation_.job(), &entry};
}

bool Scheduler::may_read(const Entry& entry) const {
  return entry.run && (entry.method->can.lanes || turns_.busy(&entry) == 0);
}

Standing::Account Scheduler::account_of(const Entry& entry) const {
  const Method& method = *entry.method;
  // While the first rounds of planning still gain much, the tables are likely to win.
  const bool is_too_soon = context_.engines.has(EngineSet::tables) && method.hoped_cost == HUGE_VAL &&
                           (method.lasts() ? lasting_.spent : preparation_.spent()) < tuning_.ticks_before_turns;
  const bool is_able = method.lasts() || method.may_take(*preparation_.formula(), context_);
  const int busy = turns_.busy(&entry);
  if (is_too_soon || !is_able || (entry.has_given_up && busy == 0 && !has_better_start(entry))) return {};
  Standing::Account account{
      .share = method.suits(features(entry)), .busy = busy, .is_free = busy == 0, .loops = method.can.loops};
  assert(account.share >= 0 && account.share < HUGE_VAL);
  if (!entry.run) {
    if (account.share > 0) account.predicted = method.hoped_cost * preparation_.best().cost.ticks;
    return account;
  }
  account.share *= entry.share_factor;
  account.spent = method.lasts() ? entry.charged : entry.run->spent();
  account.predicted = entry.run->predicted_ticks();
  // A run that is to start again first lets its turns end.
  if (busy > 0 && busy < entry.run->lanes()) account.is_free = !is_outdated(entry, account);
  return account;
}

Action Scheduler::next_action(double left, int threads) {
  using enum Preparation::Chore;
  standing_.affordable = preparation_.affordable_table_ticks();
  for_tables_ = preparation_.plan_within(standing_.affordable);
  standing_.table_ticks = for_tables_ != nullptr ? preparation_.predicted_ticks(*for_tables_) : HUGE_VAL;
  standing_.until_tables = preparation_.ticks_until_tables();
  standing_.threads = threads;
  standing_.spent = preparation_.spent();
  standing_.spent_beside_lasting = lasting_.spent;
  standing_.left = left;
  standing_.shrunk_to = preparation_.shrunk_to();
  standing_.accounts.assign({{preparation_.simplifying_share()}, {preparation_.planning_share()}});
  for (const Entry& entry : entries_) standing_.accounts.push_back(account_of(entry));
  standing_.lasting.clear();
  for (const Entry& entry : lasting_.entries) standing_.lasting.push_back(account_of(entry));
  if (!turns_.are_shared()) return policy_.next_action(standing_);
  standing_.accounts[Standing::kSimplifier] = preparation_.account_of(simplifying);
  standing_.accounts[Standing::kPlanner] = preparation_.account_of(planning);
  for (const auto chore : {support, leeway}) standing_.accounts.push_back(preparation_.account_of(chore));
  return sharing_.next_action(standing_);
}

Entry* Scheduler::carry_out(const Action& action) {
  assert(action.kind != Action::start_again && action.kind != Action::pause);
  Entry* winner = &tables_;
  if (action.kind == Action::tables) {
    accept_tables();
  } else if (action.kind == Action::lasting_turn) {
    winner = &lasting_.entries[action.account];
    if (!give_turn(*winner, action)) winner = nullptr;
  } else {
    winner = take_turn(action);
  }
  lasting_.spent += preparation_.spent() - std::exchange(passed_on_, preparation_.spent());
  return winner;
}

Entry* Scheduler::take_turn(const Action& action) {
  const std::size_t support = Standing::kSearch + entries_.size();
  Entry* winner = nullptr;
  double spent = 0;
  if (action.account == Standing::kSimplifier) {
    if (may_read(entries_[0]) && tuning_.learnt_to_simplifier) preparation_.learn(entries_[0].run->learnt_clauses());
    spent = preparation_.simplify(action.ticks, action.threads);
  } else if (action.account == Standing::kPlanner) {
    spent = preparation_.plan(action.ticks);
  } else if (action.account >= support) {
    spent = action.account == support ? preparation_.find_support(action.ticks) : preparation_.try_leeways();
  } else {
    Entry& entry = entries_[action.account - Standing::kSearch];
    if (give_turn(entry, action, &spent)) winner = &entry;
  }
  if (turns_.are_shared()) sharing_.settle(action, spent, preparation_.spent());
  return winner;
}

void Scheduler::drop_runs() {
  turns_.halt(preparation_.job());
  for (Entry& entry : entries_) turns_.discard(std::exchange(entry, {entry.method}).run);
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
    if (may_read(entry)) bounds.narrow({LogBounds::of(entry.run->finished_part()).lower, HUGE_VAL});
  }
  return bounds;
}

void Scheduler::forecast(bool is_on_tables, std::size_t components_after) {
  Budget& budget = context_.budget;
  const double all_spent = std::max(preparation_.ticks().spent(), standing_.spent);
  if (all_spent + (is_on_tables ? standing_.table_ticks : 0) < tuning_.young_ticks && budget.journal() == nullptr)
    return;
  const double seconds_for_a_tick = budget.seconds() / all_spent;
  Prospect prospect = is_on_tables ? prospect_on_tables(standing_.table_ticks, budget.arena().threads())
                                   : prospect_of(standing_, preparation_.ticks_on_tables(), seconds_for_a_tick);
  prospect.components_after = components_after;
  budget.outlook().expect(prospect);
  if (budget.journal() == nullptr) return;
  std::vector<Journal::RunProgress> running;
  for (const std::vector<Entry>* entries : {&entries_, &lasting_.entries}) {
    for (const Entry& entry : *entries) {
      if (!entry.run || is_on_tables) continue;
      running.push_back({entry.method->name, entry.run->done(), seconds_for_a_tick * predicted_ticks(entry)});
    }
  }
  budget.journal()->write([&](Journal::Contents& contents) { contents.progress = std::move(running); });
}

void Scheduler::accept_tables() {
  constexpr double kBytesWorthMakingRoom = 1 << 20;
  assert(for_tables_ != nullptr && context_.engines.has(EngineSet::tables));
  context_.budget.detail("tables: width {}, {} sliced variables, predicted {:.3f} s", for_tables_->plan.width(),
                         for_tables_->plan.sliced.size(), standing_.table_ticks / 1e9);
  const bool is_large = for_tables_->cost.bytes > kBytesWorthMakingRoom;
  tables_.run = table_run(*for_tables_, context_);
  drop_runs();
  preparation_.charge(standing_.table_ticks);
  if (!is_large) return;
  turns_.await_halted({preparation_.job()});
  release_freed_memory();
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

bool Scheduler::is_outdated(const Entry& entry, const Standing::Account& account) const {
  return has_better_start(entry) && !policy_.is_worth_keeping(account);
}

// A new run takes along what its predecessor has learnt.
void Scheduler::renew(Entry& entry, Ticks& ticks) {
  if (entry.run && (turns_.busy(&entry) > 0 || !is_outdated(entry, account_of(entry)))) return;
  Lists<Lit> implied = entry.method->lasts() ? Lists<Lit>() : preparation_.implied();
  if (entry.run) implied.append(entry.run->learnt_clauses());
  give_up(entry);
  // The preparation's formula and plan may be replaced while the run starts.
  const Features now = features(entry);
  const std::shared_ptr<const Formula> formula = now.formula;
  const std::optional<Planned> planned = now.planned != nullptr ? std::optional(*now.planned) : std::nullopt;
  const Features own{formula,         implied,      planned ? &*planned : nullptr,
                     now.table_ticks, now.spent,    now.predicted,
                     context_,        now.is_asked, now.offer};
  std::shared_ptr<Run> run;
  turns_.take(owners_of(entry), 1, [&, method = entry.method] { run = method->start(own, ticks); });
  entry.has_given_up = run == nullptr;
  entry.share_factor = run ? run->share_factor() : 1;
  entry.run = std::move(run);
}

void Scheduler::give_up(Entry& entry) {
  turns_.halt(&entry);
  turns_.discard(std::move(entry.run));
  entry = {.method = entry.method,
           .plan = preparation_.best().cost.ticks,
           .support = support(),
           .hidden = hidden(),
           .has_given_up = true};
}

// Returns whether the run has won. A turn of a method that lasts does not make the rounds grow.
bool Scheduler::give_turn(Entry& entry, const Action& action, double* spent) {
  constexpr double kLeastShareCharged = 1.0 / 64;
  Ticks ticks(context_.budget, action.ticks);
  bool has_won = false;
  double advance = 0;
  const auto shortage = shortage_in([&] {
    renew(entry, ticks);
    if (!entry.run || ticks.exhausted()) return;
    double share_factor = 1;
    entry.charged += advance = turns_.are_shared() ? action.ticks : 0;
    // If the turn is halted, this may be the last hold on the run.
    turns_.take(owners_of(entry), action.threads, [&, run = entry.run]() mutable {
      const std::shared_ptr<Run> own = std::move(run);
      has_won = own->take_turn(ticks);
      share_factor = own->share_factor();
    });
    entry.share_factor = share_factor;
    entry.charged -= advance;
  });
  if (shortage && !make_room(entry)) std::rethrow_exception(shortage);
  if (entry.run)
    context_.budget.detail("{}: {:.3g} done in {:.1f} M ticks, {:.3g} s to go", entry.method->name, entry.run->done(),
                           entry.run->spent() / 1e6, entry.run->predicted_ticks() / 1e9);
  const double charge = std::max({ticks.spent(), kLeastShareCharged * action.ticks, 1.0});
  entry.charged += charge;
  if (spent != nullptr) *spent = charge;
  if (entry.method->lasts()) {
    preparation_.ticks().spend(static_cast<std::size_t>(charge));
  } else {
    preparation_.charge(charge);
  }
  return has_won;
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

}  // namespace sumout
