// Conditioning as a contender. It can only count.
#pragma once

#include "control/context.hpp"
#include "method/run.hpp"

namespace sumout {

[[nodiscard]] bool can_condition(const Formula& formula, const Context& context);

// The width is that of a plan for the formula. It only bears on the run's claim to turns.
std::unique_ptr<Run> conditioning_run(std::shared_ptr<const Formula> formula, std::uint32_t width,
                                      const Context& context);

}  // namespace sumout
