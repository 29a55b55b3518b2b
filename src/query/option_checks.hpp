// Options that are out of range, or contradict each other.
#pragma once

#include "sumout/options.hpp"

namespace sumout {

// Throws UsageError.
void check_options(const Options& options);

// The same, for a question other than the count.
void check_query_options(const Options& options);

}  // namespace sumout
