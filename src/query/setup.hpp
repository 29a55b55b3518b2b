// What every query does first.
#pragma once

#include "problem/problem_data.hpp"
#include "problem/weights.hpp"
#include "sumout/options.hpp"

namespace sumout {

// Throws UsageError.
void check_options(const Options& options);

// The problem's formula, with the weights of hidden variables set to 1.
Formula formula_of(const Problem& problem);

// Whether the count is an integer that is always given with every digit.
bool is_unweighted(const Formula& formula);

// The arithmetic to try first.
Arithmetic first_arithmetic(const Formula& formula, const Options& options);

}  // namespace sumout
