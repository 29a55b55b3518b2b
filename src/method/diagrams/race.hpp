// Runs several attempts on diagrams by turns, until one has finished.
#pragma once

#include <functional>

#include "method/run.hpp"

namespace sumout {

using RunStarter = std::function<std::unique_ptr<Run>(Ticks&)>;

// The starters start one after another. `size` is the steps and literals that each must set up. Their progress must be
// comparable. If the race is not finished, count() and evaluator() finish it.
std::unique_ptr<Run> race(std::vector<RunStarter> starters, double size, Budget& budget);

}  // namespace sumout
