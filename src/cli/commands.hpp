// The work of each subcommand.
#pragma once

#include <string>

#include "cli/arguments.hpp"

namespace sumout::cli {

// Returns what to print.
std::string run_command(const Arguments& arguments, const Problem& problem, const Options& options);

}  // namespace sumout::cli
