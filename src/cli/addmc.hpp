// ADDMC's command line.
#pragma once

#include <optional>
#include <string>

#include "cli/arguments.hpp"

namespace sumout::cli {

struct AddmcFlags {
  std::optional<std::string> file;
  std::optional<int> weight_format;
  std::optional<int> clustering;
  std::optional<int> cluster_order;
  std::optional<int> diagram_order;
  std::optional<std::int64_t> seed;
  std::optional<int> verbosity;
};

// Does nothing if none was given. Throws UsageError.
void apply_addmc_flags(const AddmcFlags& flags, bool has_own_file, bool has_own_seed, Arguments& arguments);

}  // namespace sumout::cli
