// Runs Graphviz.
#pragma once

#include <string>

namespace sumout::cli {

// Throws Error if `dot` is not installed, or fails.
std::string svg_by_graphviz(const std::string& dot);

}  // namespace sumout::cli
