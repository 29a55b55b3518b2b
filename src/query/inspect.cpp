#include "query/inspect.hpp"

#include "format/bytes.hpp"
#include "format/cnf/writing.hpp"
#include "method/diagrams/addmc.hpp"
#include "network/encoding.hpp"
#include "plan/chains.hpp"
#include "plan/plan_files.hpp"
#include "plan/sums.hpp"
#include "query/setup.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {
namespace {

// These questions want an answer within seconds, however hard the formula.
constexpr double kMostTicks = 2e9;
// Slicing is not tried for tables that would take more ticks than the first. Above the second, the forecast expects
// another engine to win.
constexpr double kTicksWorthSlicing = 3600e9;
constexpr double kTicksWithinReach = 60e9;

Plan plan_whole(const Formula& formula, const Options& options, Budget& budget) {
  Ticks ticks(budget, kMostTicks / 2);
  if (asks_for_addmc(options)) return addmc_method(formula, options, ticks).plan;
  if (!options.plan.empty()) return parse_plan(read_bytes(options.plan), input_name(options.plan), formula);
  if (!has_small_primal_graph(formula)) {
    const Planner planner(std::make_shared<const Formula>(formula), options.seed, ticks);
    Ordering order = planner.best().plan.removal_order();
    std::erase_if(order, [&](Var var) { return var >= formula.variables(); });  // The links of chains.
    return plan_from_order(scopes(formula), formula.quantifiers, hidden_first(std::move(order), formula.quantifiers));
  }
  Random random(options.seed);
  OrderSearch search(std::make_shared<const Formula>(formula), ticks);
  while (!ticks.exhausted() && ticks.spent() < search.best().cost.ticks / 4)
    search.attempt(ticks.spent() / 2, random, ticks);
  return search.best().plan;
}

void add_part(Forecast& result, Preparation& preparation, const Options& options) {
  const Planned* for_tables = preparation.plan_within(preparation.affordable_table_ticks());
  if (for_tables == nullptr) for_tables = preparation.plan_within(kTicksWorthSlicing);
  const Planned& planned = for_tables != nullptr ? *for_tables : preparation.cheapest();
  result.after.variables += planned.formula->variables();
  result.after.clauses += planned.formula->factors();
  result.after.width = std::max(result.after.width, preparation.cheapest().plan.width());
  result.sliced = std::max(result.sliced, planned.plan.sliced.size());
  result.seconds += preparation.predicted_ticks(planned) / 1e9;
  result.bytes = std::max(result.bytes, preparation.predicted_bytes(planned));
  const bool is_within_reach = for_tables != nullptr && preparation.predicted_ticks(planned) <= kTicksWithinReach;
  if (!is_within_reach && options.engine != Engine::table) {
    result.engine = options.engine == Engine::diagram ? "diagram" : "search";
  } else if (result.engine == "none") {
    result.engine = "table";
  }
}

}  // namespace

Forecast forecast(const Problem& problem, const Options& options) {
  check_options(options);
  Budget budget(options);
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  // Without evidence a Bayesian network counts 1, and what users want to know is the cost of the other questions.
  Formula formula = problem.is_network() && data.evidence.empty() && data.softly_observed.empty()
                        ? restricted(data, std::vector(data.formula.variables(), true), options, budget).formula
                        : formula_of(problem, options, budget);
  if (asks_for_addmc(options)) formula = as_boolean(std::move(formula));
  const Plan whole = plan_whole(formula, options, budget);
  Forecast result;
  result.before = {formula.variables(), formula.factors(), whole.width()};
  if (asks_for_addmc(options)) {
    const TableCost cost = table_cost(whole);
    return {result.before, result.before, "diagram", 0, cost.ticks / 1e9, cost.bytes};
  }
  result.engine = "none";
  const Context context{options, first_arithmetic(formula, options), budget};
  Pipeline(formula, {}, context).prepare_all(kMostTicks, [&](Preparation& preparation) {
    add_part(result, preparation, options);
  });
  return result;
}

Plan plan_as_given(const Problem& problem, const Options& options) {
  check_options(options);
  Budget budget(options);
  return plan_whole(ProblemAccess::data(problem).formula, options, budget);
}

std::string simplified_text(const Problem& problem, const Options& options) {
  check_options(options);
  Budget budget(options);
  const Arena::Scope alone(budget.arena(), 1);  // So that the same input always gives the same file.
  Ticks ticks(budget, 2 * kMostTicks);
  Simplifier simplifier(Reduction(without_linears(as_boolean(formula_of(problem, options, budget)), budget), ticks));
  if (!options.no_simplify) simplifier.run(ticks);
  Formula formula = simplifier.reduction().formula;
  if (simplifier.reduction().is_refuted()) {  // Some counters take an empty clause for the end of the file.
    formula = Formula(1);
    formula.clauses.add({Lit::of(0)});
    formula.clauses.add({~Lit::of(0)});
  }
  std::vector<std::uint32_t> place = numbers_below(formula.variables());
  return cnf_text(without_xors(formula, place), ProblemAccess::data(problem).task);
}

}  // namespace sumout
