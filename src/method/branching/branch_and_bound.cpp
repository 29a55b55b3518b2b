#include "method/branching/branch_and_bound.hpp"

#include <numbers>

#include "evaluate/model_evaluator.hpp"
#include "formula/footprint.hpp"
#include "method/branching/tree_search.hpp"
#include "network/restriction.hpp"
#include "plan/chains.hpp"
#include "plan/sums.hpp"

namespace sumout::maximising {
namespace {

// The shares of a round's ticks.
constexpr double kShareForPlanning = 0.1;
constexpr double kShareForRelaxing = 0.25;
constexpr double kShareForMending = 0.2;
constexpr double kShareForPolishing = 0.12;  // For each of two assignments.
constexpr double kShareForSearch = 0.35;

constexpr double kTicksForARow = 25;
constexpr double kBytesForARow = 32;  // This leaves room for the other methods.

Reservation reserve_for_model(const Formula& formula, Budget& budget) {
  constexpr std::size_t kBytesForAFactor = 200;
  Reservation memory(budget);
  memory.resize(2 * bytes_for(Footprint::planning, formula) + kBytesForAFactor * formula.factors());
  return memory;
}

// Long clauses are cut into chains, so that mini-buckets leave none out. The links become further variables.
LogModel model_to_maximise(const Formula& formula, Purpose purpose, Ticks& ticks) {
  constexpr std::size_t kLongestClause = MiniBuckets::kLongestClause - 1;
  assert(purpose == Purpose::heaviest || purpose == Purpose::decision);
  ticks.spend(300 * formula.table_rows.items().size() + 200 * std::size_t{formula.factors()});
  const auto in_short_clauses = [&] {
    const Formula plain = without_linears(formula, ticks.budget());
    const Formula chained = with_chains(plain, kLongestClause, numbers_below(plain.variables()));
    return without_xors(chained, numbers_below(chained.variables()));
  };
  LogModel model = formula.is_boolean() ? LogModel(in_short_clauses()) : LogModel(formula);
  if (purpose == Purpose::heaviest)
    std::ranges::replace(model.formula.quantifiers, Quantifier::summed, Quantifier::maximised);
  return model;
}

// No value is larger in size than `size`. Each factor and each variable adds a few roundings of such values.
double rounding_error(const LogModel& model) {
  double size = 1 + model.size_of_logs;
  for (Var var = 0; var < model.variables(); ++var) size += std::log(model.states(var));
  return 0x1p-53 * 16 * size * (model.formula.factors() + 2.0 * model.variables() + 1);
}

// The formula in which the maximised variables have these states.
Formula given_states(Formula formula, std::span<const State> states, Budget& budget) {
  std::vector<Observation> evidence;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_maximised(var)) evidence.push_back({var, states[var]});
  }
  std::ranges::replace(formula.quantifiers, Quantifier::maximised, Quantifier::summed);
  if (!formula.is_boolean()) {
    const std::vector needed(formula.variables(), true);
    return restrict_network({.formula = std::move(formula), .task = {}, .evidence = evidence}, needed, budget).formula;
  }
  for (const auto [var, state] : evidence) formula.clauses.add({Lit::of(var, state != 0)});
  return formula;
}

// Most questions are answered early without it, so at first it gets only a part of its share.
double branching_share(const Features& features) {
  constexpr double kEarlyPart = 0.25;
  constexpr double kEarlyInYoungTicks = 10;
  const Tuning& tuning = features.tuning();
  if (!features.offer || !features.context.options.plan.empty() || features.spent < tuning.ticks_before_branching)
    return 0;
  return tuning.branching_share * (features.spent < kEarlyInYoungTicks * tuning.young_ticks ? kEarlyPart : 1);
}

std::unique_ptr<Run> start_branching(const Features& features, Ticks& ticks) {
  if (!features.formula->is_boolean() && !has_only_tables(*features.formula)) return nullptr;
  return std::make_unique<BranchAndBound>(features.formula, features.offer, features.context, ticks);
}

}  // namespace

BranchAndBound::BranchAndBound(std::shared_ptr<const Formula> formula, Offer offer, const Context& context,
                               Ticks& ticks)
    : formula_(std::move(formula)),
      offer_(std::move(offer)),
      context_(context),
      memory_(reserve_for_model(*formula_, context.budget)),
      model_(model_to_maximise(*formula_, context.purpose, ticks)),
      error_(rounding_error(model_)),
      planner_(std::make_shared<const Formula>(model_.formula), context.options.seed, ticks),
      neighbourhoods_(model_, context.options.seed) {}

std::shared_ptr<const Evaluator> BranchAndBound::evaluator() {
  assert(is_proven_);
  return best_.empty() ? nullptr : model_evaluator(best_);
}

// A round cannot pause, and its ticks set the size of its mini-buckets. So each is as long as all before it together.
bool BranchAndBound::resume(Ticks& ticks) {
  const double length = ticks.tuning().first_branching_round + spent();
  Ticks round(context_.budget, length);
  is_proven_ = run_round(round);
  ticks.spend(static_cast<std::size_t>(std::max(round.spent(), length / 2)));
  // Logarithms cannot tell weights apart exactly, so for an exact answer the run only provides for a stop.
  return is_proven_ && !context_.arithmetic.is_exact();
}

// The assignment is known to be possible. The weight of a decision is a count, and kImpossible if the ticks run out.
double BranchAndBound::weight_of(std::span<const State> states, Ticks& ticks) const {
  if (context_.purpose == Purpose::decision) {
    const std::optional<Counted> counted =
        count_within(given_states(*formula_, states, context_.budget),
                     {context_.options, {Arithmetic::kDouble}, context_.budget}, ticks);
    return counted ? LogBounds::of(counted->count).lower : kImpossible;
  }
  ticks.spend(5 * (model_.variables() + model_.formula.literals()));
  double weight = model_.constant;
  for (Var var = 0; var < model_.variables(); ++var) weight += states[var] != 0 ? model_.odds[var] : 0;
  for (std::uint32_t table = 0; table < model_.rows.size(); ++table) weight += model_.value_of(table, states);
  assert(weight != kImpossible);
  return weight;
}

// Each better bound and each better assignment is offered at once, since a stop can come at any time.
void BranchAndBound::narrow_bound(double bound) {
  upper_bound_ = std::min(upper_bound_, bound);
  assert(best_weight_ <= upper_bound() + error_);
  if (offer_) offer_(upper_bound(), best_, upper_bound() - best_weight_ + error_);
}

void BranchAndBound::consider(const std::vector<State>& states, Ticks& ticks) {
  const double weight = weight_of(states, ticks);
  if (weight <= best_weight_) return;
  best_ = states;
  best_weight_ = weight;
  narrow_bound(upper_bound_);
  context_.budget.detail("branch and bound: the best is 10^{:.6f}, and the bound 10^{:.6f}",
                         weight / std::numbers::ln10, upper_bound_ / std::numbers::ln10);
}

// It considers the result of each stretch, so that a time limit loses little.
void BranchAndBound::polish(std::vector<State> states, Ticks& ticks) {
  constexpr double kTicksInAStretch = 2e8;
  while (!ticks.exhausted() && ticks.tuning().neighbourhoods) {
    Ticks stretch(context_.budget, std::min(ticks.left(), kTicksInAStretch));
    if (neighbourhoods_.improve(states, stretch)) consider(states, ticks);
    ticks.spend(static_cast<std::size_t>(stretch.spent() + stretch.left()));
  }
}

bool BranchAndBound::run_round(Ticks& ticks) {
  Budget& budget = context_.budget;
  const double length = ticks.left();
  const auto with_share = [&](double share, auto work) {
    Ticks own(budget, share * length);
    work(own);
    ticks.spend(static_cast<std::size_t>(own.spent()));
  };
  budget.progress("branch and bound");
  with_share(kShareForPlanning, [&](Ticks& own) { planner_.improve(own, 1); });
  Ordering order = planner_.best().plan.removal_order();
  std::erase_if(order, [&](Var var) { return var >= model_.variables(); });
  order = hidden_first(std::move(order), model_.formula.quantifiers);
  const double rows =
      std::min(kShareForRelaxing * length / kTicksForARow, static_cast<double>(budget.memory_left()) / kBytesForARow);
  const RelaxedPlan plan = RelaxedPlan::matching(model_, order, rows, ticks);
  if (plan.upper_bound() < upper_bound_) narrow_bound(plan.upper_bound());

  std::vector<State> states = plan.favoured_states();
  bool is_possible = false;
  with_share(kShareForMending, [&](Ticks& own) {
    is_possible = model_.find_possible(states, true, Ticks::kUnlimited, own) == Sat::Answer::yes;
  });
  if (is_possible) with_share(kShareForMending, [&](Ticks& own) { consider(states, own); });
  // Weights this near count as equal. The roundings mostly cancel, so a tie is far less than their worst case.
  const double tie = error_ / std::sqrt(model_.formula.factors() + model_.variables() + 1.0);
  const SearchTree tree(plan, ticks);
  // Polishing takes all its ticks, so an easy proof should come before it.
  for (const double share : {kShareForSearch / 8, kShareForSearch}) {
    if (share == kShareForSearch && is_possible)
      with_share(kShareForPolishing, [&](Ticks& own) { polish(states, own); });
    if (share == kShareForSearch && !best_.empty())
      with_share(kShareForPolishing, [&](Ticks& own) { polish(best_, own); });
    std::vector<State> found(model_.variables(), 0);
    std::optional<double> result;
    const double to_beat = best_weight_ + tie;
    with_share(share, [&](Ticks& own) { result = tree.search(to_beat, found, own); });
    if (!result) continue;
    if (*result > to_beat) {
      best_ = std::move(found);
      best_weight_ = *result;
    }
    narrow_bound(best_weight_ + tie);
    return true;
  }
  return false;
}

}  // namespace sumout::maximising

namespace sumout {

// It lasts, so that its best assignment is never lost to the simplifier.
extern const Method kBranchAndBound{
    .name = "branching",
    .can = {.purposes = any_of({Purpose::heaviest, Purpose::decision}), .tables = true, .linears = true},
    .needs = {EngineSet::search},
    .is_on = &Tuning::branch_and_bound,
    .restart = Method::Restart::never,
    .suits = maximising::branching_share,
    .start = maximising::start_branching};

}  // namespace sumout
