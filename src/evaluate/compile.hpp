// Simplifies, plans and chooses engines as a count would, and keeps the choices.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"

namespace sumout {

// The context's purpose, which is not the count, says what the evaluator will be good for.
std::unique_ptr<Evaluator> compile(const Formula& formula, const Context& context);

}  // namespace sumout
