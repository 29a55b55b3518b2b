// A run that follows one plan and can pause. The methods "diagram" and "integers" both use it.
#pragma once

#include "evaluate/joiner.hpp"
#include "method/run.hpp"

namespace sumout {

// The plan has no slices. With `diagrams`, it runs on diagrams, and perhaps its narrow steps on tables. Without, it
// runs on tables alone, in one pass on one thread.
std::unique_ptr<Run> plan_run(Planned planned, std::optional<DiagramSettings> diagrams, const Context& context);

}  // namespace sumout
