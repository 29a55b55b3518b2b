// Gives turns to several runs on diagrams, until one of them has finished.
#pragma once

#include <functional>

#include "method/run.hpp"

namespace sumout {

using RunStarter = std::function<std::unique_ptr<Run>(Ticks&)>;

// The runs start one after another, and their progress must be comparable. `size` is the number of steps and literals
// that each must set up: the larger it is, the later the next run starts.
std::unique_ptr<Run> race(std::vector<RunStarter> starters, double size, Budget& budget);

}  // namespace sumout
