// Runs several attempts on diagrams by turns, until one has finished.
#pragma once

#include <functional>

#include "method/run.hpp"

namespace sumout {

using Entrant = std::function<std::unique_ptr<Run>(Ticks&)>;

// The entrants start one after another. `size` is the steps and literals that each must set up. Their progress must be
// comparable. If the race is not finished, count() and evaluator() finish it.
std::unique_ptr<Run> race(std::vector<Entrant> entrants, double size, Budget& budget);

}  // namespace sumout
