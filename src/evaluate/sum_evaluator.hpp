// Answers for a formula from the answers for two branches that share no model.
#pragma once

#include <array>
#include <memory>

#include "evaluate/evaluator.hpp"

namespace sumout {

inline RoundedCount sum_or_maximum(const RoundedCount& a, const RoundedCount& b, Arithmetic arithmetic) {
  return arithmetic.maximum ? RoundedCount{std::max(a.value, b.value), a.roundings.worst(b.roundings)} : a + b;
}

// Both are over the same variables. If the weights will stay and only models are drawn, `counts` has the branches'
// counts, so that no branch is evaluated unless a model is drawn from it.
std::shared_ptr<const Evaluator> sum_evaluator(Var variables, std::array<std::shared_ptr<const Evaluator>, 2> branches,
                                               std::optional<std::array<Number, 2>> counts);

}  // namespace sumout
