// Answers from a circuit.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"
#include "formula/circuit.hpp"

namespace sumout {

// The circuit has a model. `width` is that of the plan which the search followed.
std::shared_ptr<const Evaluator> circuit_evaluator(Circuit circuit, std::uint32_t width);

}  // namespace sumout
