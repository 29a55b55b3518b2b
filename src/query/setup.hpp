// What a question starts from: checked options, a formula and an arithmetic.
#pragma once

#include "control/budget.hpp"
#include "formula/problem_data.hpp"
#include "formula/weights.hpp"
#include "network/restriction.hpp"
#include "sumout/options.hpp"

namespace sumout {

// Throws UsageError for options that are out of range, or contradict each other.
void check_options(const Options& options);
// The same, for a question other than the count.
void check_query_options(const Options& options);

// See restrict_network(). Throws UsageError for options that suit no network.
Restriction restricted(const ProblemAccess::Data& network, const std::vector<bool>& needed, const Options& options,
                       Budget& budget);

// The problem's formula, with the weights of hidden variables set to 1. Of a network, what its count depends on.
Formula formula_of(const Problem& problem, const Options& options, Budget& budget);

// Whether the test holds for all weights and the scale.
template <class Test>
bool all_weights(const Formula& formula, Test test) {
  return std::ranges::all_of(formula.weights, test) && std::ranges::all_of(formula.scale, test);
}
bool has_complex_weight(const Formula& formula);
Formula with_absolute_weights(Formula formula);

// Whether all weights are the integers 1 or 0. The count is then an integer that is always given with every digit.
bool is_unweighted(const Formula& formula);

// The arithmetic to try first.
Arithmetic first_arithmetic(const Formula& formula, const Options& options);

}  // namespace sumout
