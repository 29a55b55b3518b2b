// Sumout, an exact weighted model counter. This header is the whole interface.
#pragma once

#include <string_view>

#include "sumout/answer.hpp"
#include "sumout/circuits.hpp"
#include "sumout/error.hpp"
#include "sumout/model.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"
#include "sumout/risk.hpp"

namespace sumout {

/// The total weight of the problem's models. Throws Stopped at a limit, and UsageError for contradictory options.
/// Any number of counts can run at once, on the same problem too.
Answer count(const Problem& problem, const Options& options = {});

/// The count if it comes quickly, and otherwise an estimate and proven bounds. It works until Options::timeout, for
/// which 0 means 60 s, or until Options::cancel is set. It throws Stopped only if no sample has found a model by then,
/// and Undefined if a weight is negative or complex.
Estimate estimate(const Problem& problem, const Options& options = {});

/// For each shown variable, the share of the count in which it has each state.
/// Throws Undefined if the count is 0 or a weight is complex.
Marginals marginals(const Problem& problem, const Options& options = {});

/// The same for these shown variables, in their order. Of a network it uses only what they depend on.
Marginals chosen_marginals(const Problem& problem, const std::vector<int>& variables, const Options& options = {});

/// The share of the count for each assignment to these shown variables, the last of which varies fastest. All the
/// values of one variable, as Problem::named() lists them, form one axis. There may be 1,048,576 assignments, and in a
/// formula each takes a count. Throws like marginals().
JointTable joint(const Problem& problem, const std::vector<int>& variables, const Options& options = {});

/// The states of these variables, in their order, under which the count is greatest, and that count. This is marginal
/// MAP, or Max#SAT. Ties and exceptions are as for mpe().
HeaviestModel maximise(const Problem& problem, const std::vector<int>& variables, const Options& options = {});

/// A model of the greatest weight. Without Options::exact, weights within the rounding error count as equal.
/// Throws Undefined if the count is 0 or a weight is negative or complex.
HeaviestModel mpe(const Problem& problem, const Options& options = {});

/// Independent models, each drawn in proportion to its weight. They follow from Options::seed. Throws like mpe().
std::vector<Assignment> sample(const Problem& problem, std::size_t count, const Options& options = {});

/// If the problem's assumptions or evidence leave no model of a weight other than 0: some of them that leave none, and
/// of which none can be dropped. Each is as Problem::assume() takes it. The list is empty if there is no model even
/// without them. Throws Stopped at a limit.
std::optional<std::vector<std::string>> conflict(const Problem& problem, const Options& options = {});

/// The library's version, like "0.1.0".
std::string_view version();

}  // namespace sumout
