// Sumout, an exact weighted model counter. This header is the whole interface.
#pragma once

#include <string_view>

#include "sumout/answer.hpp"
#include "sumout/error.hpp"
#include "sumout/model.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

/// The total weight of the problem's models. Throws Stopped at a limit, and UsageError for contradictory options.
/// Any number of counts can run at once, on the same problem too.
Answer count(const Problem& problem, const Options& options = {});

/// For each shown variable, the share of the count in which it has each state.
/// Throws Undefined if the count is 0 or a weight is complex.
Marginals marginals(const Problem& problem, const Options& options = {});

/// A model of the greatest weight. Without Options::exact, weights within the rounding error count as equal.
/// Throws Undefined if the count is 0 or a weight is negative or complex.
HeaviestModel mpe(const Problem& problem, const Options& options = {});

/// Independent models, each drawn in proportion to its weight. They follow from Options::seed. Throws like mpe().
std::vector<Assignment> sample(const Problem& problem, std::size_t count, const Options& options = {});

/// The library's version, like "0.1.0".
std::string_view version();

}  // namespace sumout
