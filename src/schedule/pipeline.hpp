// The one pipeline: simplify, split into components, plan, and let the engines compete for each component. A count
// multiplies the winners' counts, and every other question keeps what the winners built.
//
// In all formulas here, the weights of hidden variables are 1.
#pragma once

#include <functional>

#include "method/run.hpp"
#include "schedule/scheduler.hpp"

namespace sumout {

// What a count tells the budget's outlook. Bounds come with the forecast, and need weights that are not negative.
enum class Reports : std::uint8_t { nothing, forecast, bounds };

// The formula's count, with its scale. The first gives nothing if it would take more than the ticks.
std::optional<Counted> count_within(Formula formula, const Context& context, Ticks& ticks,
                                    Reports reports = Reports::nothing);
Counted count_formula(Formula formula, const Context& context, Reports reports = Reports::nothing);

// The same for an evaluator, which is good for the context's purpose.
std::unique_ptr<Evaluator> compile_within(const Formula& formula, const Context& context, Ticks& ticks,
                                          Rival rival = {});
std::unique_ptr<Evaluator> compile(const Formula& formula, const Context& context);

// The same for a circuit that has exactly the shown variables. The formula's weights play no part.
std::optional<Circuit> compile_circuit(const Formula& formula, const Context& context, Ticks& ticks);

// Only simplifies and plans: each component until the tables would take it, or for so many ticks. Returns the scale.
std::vector<Number> prepare_all(Formula formula, Context context, double most_ticks,
                                const std::function<void(Preparation&)>& visit);

}  // namespace sumout
