// The files that a command line names.
#pragma once

#include "cli/arguments.hpp"

namespace sumout::cli {

// Throws UsageError if one file that the command writes is also an input, or another output.
void check_paths(const Arguments& arguments);

// Whether a drawing's file is named as SVG. Throws UsageError if it is named as another kind of image.
bool is_svg_name(const std::string& path);

}  // namespace sumout::cli
