#include "method/branching/branch_and_bound.hpp"

#include <numbers>

#include "control/tuning.hpp"
#include "formula/footprint.hpp"
#include "method/branching/tree_search.hpp"
#include "sat/sat.hpp"

namespace sumout::maximising {
namespace {

// Of a round.
constexpr double kShareForPlanning = 0.1;
constexpr double kShareForRelaxing = 0.25;
constexpr double kShareForMending = 0.2;
constexpr double kShareForPolishing = 0.12;  // For each of two assignments.
constexpr double kShareForSearch = 0.35;

constexpr double kTicksForARow = 25;
constexpr double kBytesForARow = 32;  // With room for the pipeline.

Reservation reserve_for_model(const Formula& formula, Budget& budget) {
  constexpr std::size_t kBytesForAClause = 500;
  Reservation memory(budget);
  memory.resize(2 * bytes_for(Footprint::planning, formula) + kBytesForAClause * formula.factors());
  return memory;
}

// A literal for each state of each variable, and a clause against each row that is impossible.
Lists<Lit> add_possible_rows(const LogModel& model, Sat& sat, Ticks& ticks) {
  Lists<Lit> indicators;
  std::vector<Lit> clause;
  for (Var var = 0; var < model.variables(); ++var) {
    clause.assign(1, sat.add_variable());
    while (clause.size() < model.states(var))
      clause.push_back(model.states(var) == 2 ? ~clause[0] : sat.add_variable());
    if (clause.size() != 2) sat.add_clause(clause);  // If several are true, any of them will do.
    indicators.add(clause);
  }
  for (std::uint32_t table = 0; table < model.rows.size(); ++table) {
    ticks.spend(20 + model.rows[table].size());
    for (std::size_t row = 0; row < model.rows[table].size(); ++row) {
      if (model.rows[table][row] != kImpossible) continue;
      clause.clear();
      for (std::size_t rest = row; const Lit lit : model.shape.table_scopes[table]) {
        clause.push_back(~indicators[lit.var()][rest % model.states(lit.var())]);
        rest /= model.states(lit.var());
      }
      sat.add_clause(clause);
    }
  }
  return indicators;
}

}  // namespace

BranchAndBound::BranchAndBound(const Formula& formula, Judge judge, const Context& context, Ticks& ticks)
    : judge_(std::move(judge)),
      budget_(context.budget),
      memory_(reserve_for_model(formula, budget_)),
      model_(formula, context.arithmetic.maximum, ticks),
      error_(model_.rounding_error()),
      planner_(std::make_shared<const Formula>(model_.shape), context.options.seed, ticks),
      neighbourhoods_(model_, context.options.seed) {}

// Moves to a nearby assignment whose weight is not 0. False if it finds none.
bool BranchAndBound::mend(std::vector<State>& states, Ticks& ticks) {
  Sat sat(0, ticks);
  const Lists<Lit> indicators = add_possible_rows(model_, sat, ticks);
  for (Var var = 0; var < model_.variables(); ++var) {
    for (std::size_t state = 0; state < model_.states(var); ++state)
      sat.prefer(indicators[var][state] ^ (state != states[var]));
  }
  if (sat.solve({}) != Sat::Answer::yes) return false;
  for (Var var = 0; var < model_.variables(); ++var) {
    if (sat.value(indicators[var][states[var]])) continue;
    states[var] = static_cast<State>(std::ranges::find_if(indicators[var], [&](Lit lit) { return sat.value(lit); }) -
                                     indicators[var].begin());
  }
  return true;
}

void BranchAndBound::offer(const std::vector<State>& states, Ticks& ticks) {
  const double weight = judge_(states, ticks).value_or(kImpossible);
  if (weight <= best_weight_) return;
  best_ = states;
  best_weight_ = weight;
  budget_.detail("branch and bound: the best is 10^{:.6f}, and the bound 10^{:.6f}", weight / std::numbers::ln10,
                 upper_bound_ / std::numbers::ln10);
}

// The judge sees each stretch's result, so that a time limit loses little.
void BranchAndBound::polish(std::vector<State> states, Ticks& ticks) {
  constexpr double kTicksInAStretch = 2e8;
  while (!ticks.exhausted() && budget_.tuning().neighbourhoods) {
    Ticks stretch(budget_, std::min(ticks.left(), kTicksInAStretch));
    if (neighbourhoods_.improve(states, stretch)) offer(states, ticks);
    ticks.spend(
        std::max<std::size_t>(static_cast<std::size_t>(stretch.spent()), static_cast<std::size_t>(stretch.left())));
  }
}

bool BranchAndBound::run_round(Ticks& ticks) {
  const double length = ticks.left();
  const auto with_share = [&](double share, auto work) {
    Ticks own(budget_, share * length);
    work(own);
    ticks.spend(static_cast<std::size_t>(own.spent()));
  };
  budget_.progress("branch and bound");
  with_share(kShareForPlanning, [&](Ticks& own) { planner_.improve(own, 1); });
  const double rows =
      std::min(kShareForRelaxing * length / kTicksForARow, static_cast<double>(budget_.memory_left()) / kBytesForARow);
  const Relaxation relaxation(model_, hidden_first(planner_.best().plan.removal_order(), model_.shape.quantifiers),
                              rows, ticks);
  upper_bound_ = std::min(upper_bound_, relaxation.upper_bound());

  std::vector<State> states(model_.variables(), 0);
  for (const Var root : relaxation.roots()) relaxation.decode(root, states, ticks);
  bool is_possible = false;
  with_share(kShareForMending, [&](Ticks& own) { is_possible = mend(states, own); });
  if (is_possible) with_share(kShareForMending, [&](Ticks& own) { offer(states, own); });
  // Weights this near count as equal. The roundings mostly cancel, so that is far less than their worst case.
  const double tie = error_ / std::sqrt(model_.rows.size() + 1.0);
  // Polishing takes all its ticks, so an easy proof should come before it.
  for (const double share : {kShareForSearch / 8, kShareForSearch}) {
    if (share == kShareForSearch && is_possible)
      with_share(kShareForPolishing, [&](Ticks& own) { polish(states, own); });
    if (share == kShareForSearch && !best_.empty())
      with_share(kShareForPolishing, [&](Ticks& own) { polish(best_, own); });
    std::vector<State> found(model_.variables(), 0);
    Verdict verdict = Verdict::unknown;
    with_share(share, [&](Ticks& own) { verdict = search_tree(relaxation, best_weight_ + tie, found, own); });
    if (verdict == Verdict::improved) best_ = std::move(found);
    if (verdict != Verdict::unknown) return true;
  }
  return false;
}

}  // namespace sumout::maximising
