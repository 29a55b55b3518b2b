// Counts a tabular formula as clauses, with the whole pipeline.
#pragma once

#include "method/run.hpp"

namespace sumout {

std::unique_ptr<Run> encoded_run(const Formula& tabular, const Context& context);

}  // namespace sumout
