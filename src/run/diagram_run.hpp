// Runs a plan on diagrams, perhaps with tables for its narrow steps.
#pragma once

#include "run/joiner.hpp"
#include "run/run.hpp"

namespace sumout {

// On just this plan, which has no slices. If the run is not finished, count() finishes it.
std::unique_ptr<Run> diagram_run(Planned planned, DiagramSettings settings, const Context& context);

// With an order and early clauses of its own choice.
std::unique_ptr<Run> diagram_run(const Planned& planned, const Lists<Lit>& implied, const Context& context,
                                 Ticks& ticks);

}  // namespace sumout
