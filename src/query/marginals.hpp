// Marginals and gradients, from the count's derivatives.
#pragma once

#include "evaluate/evaluator.hpp"
#include "formula/problem_data.hpp"
#include "sumout/answer.hpp"

namespace sumout {

// These functions read only the quantifiers, the weights and the scale of `weighed`. They throw Undefined.

// The context for finding the derivatives. Weights that can cancel get exact arithmetic.
Context derivatives_context(const Formula& weighed, const Options& options, Budget& budget);

// Of those asked variables that are shown.
Marginals marginals_by(const Evaluator& evaluator, const Formula& weighed, Task task, const Context& context,
                       std::span<const Var> asked);

// By literal code. `relative` divides by the count.
std::vector<Value> gradient_by(const Evaluator& evaluator, const Formula& weighed, bool relative,
                               const Context& context);

}  // namespace sumout
