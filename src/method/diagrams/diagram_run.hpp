// Runs a plan on diagrams, perhaps with tables for its narrow steps.
#pragma once

#include "evaluate/joiner.hpp"
#include "method/run.hpp"

namespace sumout {

// On just this plan, which has no slices. If the run is not finished, count() finishes it.
std::unique_ptr<Run> diagram_run(Planned planned, DiagramSettings settings, const Context& context);

}  // namespace sumout
