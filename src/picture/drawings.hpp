// Pictures of a problem as it was given, in Graphviz's DOT. Large ones are summarised, and their captions say how.
#pragma once

#include <string>

#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

std::string plan_drawing(const Problem& problem, const Options& options);
std::string diagram_drawing(const Problem& problem, const Options& options);
std::string graph_drawing(const Problem& problem, const Options& options);

}  // namespace sumout
