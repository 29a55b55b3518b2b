// Answers each question by counting afresh, for formulas that only the full simplifier makes easy.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"

namespace sumout {

// The derivatives take two counts for each shown variable.
std::unique_ptr<Evaluator> recounting_evaluator(Formula formula, EngineSet engines);

}  // namespace sumout
