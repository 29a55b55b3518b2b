// Answers for a tabular formula from the answers for its clauses.
#pragma once

#include <memory>

#include "network/encoding.hpp"
#include "run/evaluator.hpp"

namespace sumout {

// `clauses` evaluates the encoding's formula.
std::unique_ptr<Evaluator> encoded_evaluator(Encoding encoding, std::unique_ptr<Evaluator> clauses);

}  // namespace sumout
