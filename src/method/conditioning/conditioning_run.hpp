// Conditioning as a method: when it suits, its run and its evaluator.
#pragma once

#include "control/context.hpp"
#include "method/run.hpp"

namespace sumout {

// Whether the word tables can take the formula's weights, in this arithmetic.
[[nodiscard]] bool can_condition(const Formula& formula, Arithmetic arithmetic);

// The width is that of a plan for the formula. It only bears on the run's share.
std::unique_ptr<Run> conditioning_run(std::shared_ptr<const Formula> formula, std::uint32_t width,
                                      const Context& context);

}  // namespace sumout
