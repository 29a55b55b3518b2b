#include "execute/solve.hpp"

#include "engine/search/listing.hpp"
#include "execute/race.hpp"
#include "network/encoding.hpp"

namespace sumout {
namespace {

Outcome run_tables(const Planned& planned, const Context& context) {
  Tally tally =
      count_on_tables(*planned.formula, planned.plan, context.arithmetic, context.options.threads, context.budget);
  context.budget.detail("tables: done");
  return outcome_of_run(std::move(tally), *planned.formula, planned.plan.width(), kTableBit);
}

// Empty if the part was replaced by simpler ones, or the ticks ran out.
std::optional<Outcome> count_part(Parts& parts, const Context& context) {
  Preparation preparation(parts, context);
  std::optional<Winner> winner = race(preparation, context);
  if (!winner) return std::nullopt;
  return winner->outcome ? std::move(winner->outcome) : run_tables(winner->planned, context);
}

std::optional<Outcome> solve_tiny(const Formula& formula, const Context& context) {
  constexpr double kMostTicks = 2e5;
  const Engines engines = context.engines;
  if (!engines.search || !engines.tables || !context.options.plan.empty() || !search::is_worth_listing(formula))
    return std::nullopt;
  const Weights weights(formula, context.arithmetic);
  Ticks ticks(context.budget, kMostTicks);
  const std::optional<Number> count = search::list_models(formula, weights, ticks);
  if (!count) return std::nullopt;
  Outcome outcome = outcome_of_run({weights.unscaled(*count)}, formula, formula.variables(), kSearchBit);
  outcome.multiply(scale_outcome(formula.scale, context.arithmetic));
  return outcome;
}

Outcome solve_tabular(const Formula& formula, const Context& context) {
  std::optional<Outcome> outcome;
  const std::optional<Planned> planned = race_tabular(formula, context, [&](Ticks& ticks) {
    outcome = solve_within(encode(formula, false).formula, context, ticks);
    return outcome.has_value();
  });
  if (planned) outcome = run_tables(*planned, context);
  outcome->multiply(scale_outcome(formula.scale, context.arithmetic));
  return std::move(*outcome);
}

}  // namespace

std::optional<Outcome> solve_within(Formula formula, const Context& context, Ticks& ticks) {
  Parts parts(std::move(formula), context, ticks);
  Outcome outcome;
  Product product;  // Many exact counts are cheaper to multiply in a balanced tree.
  while (!parts.waiting.empty()) {
    std::optional<Outcome> part = count_part(parts, context);
    if (!part && ticks.exhausted()) return std::nullopt;
    if (!part) continue;
    if (part->tally.value.is_zero()) parts.waiting.clear();
    product.multiply(std::exchange(part->tally.value, 1));
    outcome.multiply(*part);
  }
  outcome.tally.value = product.value();
  outcome.multiply(scale_outcome(parts.scale, context.arithmetic));
  return outcome;
}

Outcome solve(Formula formula, const Context& context) {
  if (formula.is_tabular()) return solve_tabular(formula, context);
  if (std::optional<Outcome> outcome = solve_tiny(formula, context)) return std::move(*outcome);
  Ticks ticks(context.budget);
  std::optional<Outcome> outcome = solve_within(std::move(formula), context, ticks);
  if (!outcome) context.budget.out_of_memory();  // Only a plan far beyond any machine is predicted to take so long.
  return std::move(*outcome);
}

}  // namespace sumout
