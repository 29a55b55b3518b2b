#include "estimate/heavy_model.hpp"

#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "method/branching/branch_and_bound.hpp"

namespace sumout {
namespace {

double log_weight_of(const OrderedFormula& ordered, std::span<const State> states) {
  const auto is_true = [&](Lit lit) { return (states[lit.var()] != 0) == lit.positive(); };
  for (const std::span<const Lit> clause : ordered.formula.clauses) {
    if (std::ranges::none_of(clause, is_true)) return -HUGE_VAL;
  }
  double log = ordered.log_all_false;
  for (Var var = 0; var < ordered.formula.variables(); ++var) log += states[var] != 0 ? ordered.odds[var] : 0;
  return log;
}

}  // namespace

HeavyModel find_heavy_model(const OrderedFormula& ordered, double harmless, double seconds, const Context& context) {
  Budget& budget = context.budget;
  HeavyModel heavy{{}, ordered.log_all_false};
  for (const double odds : ordered.odds) heavy.upper_bound += std::max(odds, 0.0);
  if (heavy.upper_bound <= harmless) return heavy;

  std::optional<maximising::BranchAndBound> search;
  double round = budget.tuning().first_branching_round;
  bool is_proven = false;
  const auto judge = [&](std::span<const State> states, Ticks& ticks) {
    ticks.spend(2 * ordered.formula.literals());
    return log_weight_of(ordered, states);
  };
  const auto run_rounds = [&] {
    for (; !is_proven && search->upper_bound() > harmless; round *= 2) {
      Ticks ticks(budget, round);
      is_proven = search->run_round(ticks);
    }
  };
  finishes_within(seconds, budget, [&] {
    Formula formula = ordered.formula;
    std::ranges::fill(formula.quantifiers, Quantifier::maximised);
    Ticks unlimited(budget);
    search.emplace(formula, judge, context, unlimited);
    run_rounds();
  });
  // Where single models matter, a heavier one gains more than further samples would.
  if (search && !search->best().empty() && log_weight_of(ordered, search->best()) > harmless)
    finishes_within(seconds, budget, run_rounds);
  if (!search) return heavy;
  heavy.upper_bound = std::min(heavy.upper_bound, search->upper_bound());
  if (search->best().empty()) return heavy;
  const double log = log_weight_of(ordered, search->best());
  assert(log != -HUGE_VAL);
  if (is_proven) heavy.upper_bound = log;
  heavy.values.assign(search->best().begin(), search->best().begin() + ordered.formula.variables());
  return heavy;
}

}  // namespace sumout
