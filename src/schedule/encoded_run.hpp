// Counts a tabular formula as clauses, with the whole pipeline.
#pragma once

#include "method/run.hpp"

namespace sumout {

// If the run is not finished, count() and evaluator() finish it.
std::unique_ptr<Run> encoded_run(const Formula& tabular, const Context& context);

}  // namespace sumout
