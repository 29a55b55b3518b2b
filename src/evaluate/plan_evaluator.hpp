// Answers by running a plan, on tables or on diagrams.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"
#include "evaluate/joiner.hpp"

namespace sumout {

std::shared_ptr<const Evaluator> plan_evaluator(Planned planned, std::optional<DiagramSettings> diagrams = {});

}  // namespace sumout
