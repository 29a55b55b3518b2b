// Answers by running a plan, on tables or on diagrams.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"

namespace sumout {

std::unique_ptr<Evaluator> table_evaluator(Planned planned);
// The plan has no slices.
std::unique_ptr<Evaluator> diagram_evaluator(Planned planned, Ordering order);

}  // namespace sumout
