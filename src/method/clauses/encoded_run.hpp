// Solves a formula whose tables or linear constraints have become clauses, with the whole pipeline.
#pragma once

#include "method/run.hpp"

namespace sumout {

std::unique_ptr<Run> encoded_run(const Formula& formula, const Context& context);

}  // namespace sumout
