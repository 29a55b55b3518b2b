// A formula as enumeration sees it.
//
// The *support* is the shown variables that are not known to be defined by the others. A *cube* gives values to some of
// them and leaves the rest free. Enumeration covers the models with disjoint cubes, and adds up their weights.
#pragma once

#include <vector>

#include "formula/formula.hpp"

namespace sumout::enumeration {

// A formula as clauses without repeated variables. Its XORs are cut up, by hidden variables that follow its own.
struct Task {
  Task(const Formula& formula, const Lists<Lit>& implied_clauses);

  Var variables;
  Lists<Lit> clauses;
  Lists<Lit> implied;
  std::vector<Var> support;  // Those in the most clauses come first.
};

}  // namespace sumout::enumeration
