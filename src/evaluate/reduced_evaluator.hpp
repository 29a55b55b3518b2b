// Answers for a formula from the answers for the parts that the simplifier has left of it.
#pragma once

#include <memory>

#include "evaluate/evaluator.hpp"
#include "simplify/undo.hpp"

namespace sumout {

struct EvaluatedComponent {
  std::shared_ptr<const Evaluator> evaluator;
  std::vector<Var> original;  // Each variable's number in the whole formula.
  std::string_view method{};  // The one that made the evaluator.
};

// If the simplifier kept only the models, then only draw() is right, and only under the weights that it saw.
std::shared_ptr<const Evaluator> reduced_evaluator(std::span<const Quantifier> quantifiers, Undo undo,
                                                   std::vector<EvaluatedComponent> parts);

// For a formula that has no model.
std::shared_ptr<const Evaluator> refuted_evaluator(Var variables);

}  // namespace sumout
