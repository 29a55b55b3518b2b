// Carries out the policy for one component, until an engine wins.
#pragma once

#include "run/run.hpp"
#include "schedule/preparation.hpp"

namespace sumout {

// Null if the component has shrunk enough to start again, or else if the ticks have run out.
std::unique_ptr<Run> find_winner(Preparation& preparation, const Context& context);

}  // namespace sumout
