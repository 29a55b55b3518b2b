// The command line.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout::cli {

struct Arguments {
  // The help or the version. If present, it is all that was asked for.
  std::optional<std::string> reply;

  std::string file = "-";
  ReadOptions reading;
  Options options;
  std::string expected_task;  // Empty if none was named.
  bool json = false;
  bool verbose = false;
};

// `words` leaves out the program's name. Throws UsageError.
Arguments parse_arguments(std::span<const char* const> words);

}  // namespace sumout::cli
