#include "relax/bounds.hpp"

#include "control/shortage.hpp"
#include "formula/footprint.hpp"
#include "network/encoding.hpp"
#include "plan/planner.hpp"
#include "plan/sums.hpp"
#include "relax/ordered_formula.hpp"
#include "simplify/reduction.hpp"
#include "simplify/support.hpp"

namespace sumout {
namespace {

LogBounds bounds_of_clauses(const Formula& formula, Ordering order, double ticks, Budget& budget) {
  const Reservation memory = reserve_for(Footprint::simplifying, formula, budget);
  if (order.empty()) {
    Ticks planning(budget);
    order = Planner(std::make_shared<const Formula>(formula), 1, planning).best().plan.removal_order();
  }
  std::erase_if(order, [&](Var var) { return var >= formula.variables(); });
  const OrderedFormula ordered(formula, {}, order);
  RelaxedPlan plan = RelaxedPlan::within(ordered, RelaxedPlan::Kind::bounding, Ticks(budget, ticks / 2),
                                         static_cast<double>(budget.memory_left()) / 4);
  std::vector<std::uint8_t> model;
  return bounds_of_plan(plan, model, Ticks(budget, ticks / 3));
}

}  // namespace

LogBounds free_bounds(const Formula& formula) {
  const Arithmetic floats{Arithmetic::kDouble};
  RoundedCount product{1};
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_hidden(var)) continue;
    if (formula.states(var) != 2) {
      product *= RoundedCount::of_weight(std::int64_t{formula.states(var)}, floats);
      continue;
    }
    const RoundedCount if_true = RoundedCount::of_weight(formula.weight(Lit::of(var)), floats);
    const RoundedCount if_false = RoundedCount::of_weight(formula.weight(~Lit::of(var)), floats);
    const bool is_defined = !formula.is_defined.empty() && formula.is_defined[var];
    product *= is_defined ? RoundedCount{std::max(if_true.value, if_false.value), Roundings::of_conversion(false)}
                          : if_true + if_false;
  }
  for (const std::span<const Number> rows : formula.table_rows) {
    Number largest;
    for (const Number& row : rows) largest = std::max(largest, floats.convert(row));
    product *= {largest, Roundings::of_conversion(false)};
  }
  return {-HUGE_VAL, LogBounds::of(product).upper};
}

LogBounds gate_bounds(Formula formula, Budget& budget) {
  const Reservation memory = reserve_for(Footprint::simplifying, formula, budget);
  formula.scale.clear();
  Ticks ticks(budget);
  const auto settled = std::make_shared<const Formula>(Reduction(std::move(formula), ticks).formula);
  SupportFinder finder(settled, {});
  finder.follow_gates_from_weights(ticks);
  return {-HUGE_VAL, (LogBounds::of_product(settled->scale) * free_bounds(finder.result())).upper};
}

LogBounds bounds_of_plan(RelaxedPlan& plan, std::vector<std::uint8_t>& model, Ticks solving) {
  if (plan.upper_bound() == -HUGE_VAL) return LogBounds::around(-HUGE_VAL);
  std::vector<State> states = plan.favoured_states();
  Sat::Answer answer = Sat::Answer::yes;
  // A model near the favoured states gives a better bound. But any model is better than none.
  if (plan.shape().has_splits())
    answer = plan.model().find_possible(states, true, solving.left() / (model.empty() ? 4 : 1), solving);
  if (answer == Sat::Answer::unknown && model.empty())
    answer = plan.model().find_possible(states, false, solving.left(), solving);
  if (answer == Sat::Answer::no) return LogBounds::around(-HUGE_VAL);
  if (answer == Sat::Answer::yes) model.assign(states.begin(), states.end());
  return {!model.empty() ? plan.lower_bound(model, solving) : -HUGE_VAL, plan.upper_bound()};
}

LogBounds bounds_within(const Formula& formula, Ordering order, double ticks, Budget& budget) {
  constexpr double kLeastTicksForALiteral = 1000;
  LogBounds bounds = free_bounds(formula);
  const std::size_t in_rows =
      formula.table_rows.items().size() * formula.table_scopes.items().size() / std::max(formula.factors(), 1U);
  if (ticks < kLeastTicksForALiteral * static_cast<double>(formula.literals() + in_rows)) return bounds;
  shortage_in([&] {
    if (formula.is_boolean()) bounds.narrow(gate_bounds(formula, budget));
    if (formula.factors() == formula.clauses_and_xors() && formula.is_boolean())
      return bounds.narrow(bounds_of_clauses(formula, std::move(order), ticks, budget));
    const Formula clauses = without_linears(encode(formula, false).formula, budget);
    bounds.narrow(LogBounds::of_product(clauses.scale) * bounds_of_clauses(clauses, {}, ticks, budget));
  });
  return bounds;
}

}  // namespace sumout
