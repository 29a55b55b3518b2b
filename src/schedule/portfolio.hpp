// The methods that compete for a component, besides the tables, whose cost is known in advance.
#pragma once

#include "method/method.hpp"

namespace sumout {

// In the order of their turns. The first is the most general one, and the only one that uses the spare threads.
std::span<const Method* const> portfolio();

// The run that the user's options prescribe in place of any competition, or null.
std::unique_ptr<Run> prescribed_run(const Formula& formula, const Context& context);

}  // namespace sumout
