// Starts one method by itself, with no simplifier.
#pragma once

#include "schedule/portfolio.hpp"

namespace sumout::testing {

// Null if the method would never take the formula. The run must keep no reference to its features.
inline std::unique_ptr<Run> started(const Method& method, const Planned& planned, const Context& context) {
  const Lists<Lit> implied;
  const Features features{.formula = planned.formula,
                          .implied = implied,
                          .planned = &planned,
                          .table_ticks = HUGE_VAL,
                          .spent = 1e12,
                          .predicted = HUGE_VAL,
                          .context = context};
  Ticks ticks(context.budget);
  return method.suits(features) > 0 ? method.start(features, ticks) : nullptr;
}

// As if no plan had found any structure.
inline std::unique_ptr<Run> started(const Method& method, const Formula& formula, const Context& context) {
  Planned planned{std::make_shared<const Formula>(formula), {}, {}};
  planned.plan.widths = {formula.variables()};
  return started(method, planned, context);
}

// The first method of this name.
inline std::unique_ptr<Run> started(std::string_view name, const auto& given, const Context& context) {
  return started(**std::ranges::find(portfolio(), name, &Method::name), given, context);
}

}  // namespace sumout::testing
