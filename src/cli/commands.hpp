// The work of each subcommand.
#pragma once

#include <string>

#include "cli/arguments.hpp"
#include "picture/report.hpp"

namespace sumout::cli {

// Returns what to print, and leaves its result in the report.
std::string run_command(const Arguments& arguments, const Problem& problem, const Options& options, Findings& findings);

}  // namespace sumout::cli
