// Sumout, an exact weighted model counter. This header is the whole interface.
#pragma once

#include <string_view>

#include "sumout/answer.hpp"
#include "sumout/error.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

/// The total weight of the problem's models. Throws Stopped at a limit, and UsageError for contradictory options.
/// Any number of counts can run at once, on the same problem too.
Answer count(const Problem& problem, const Options& options = {});

/// The library's version, like "0.1.0".
std::string_view version();

}  // namespace sumout
