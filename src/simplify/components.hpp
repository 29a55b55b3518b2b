// Splits a formula into parts that share no variable, and whose counts therefore multiply.
#pragma once

#include <vector>

#include "simplify/simplifier.hpp"

namespace sumout {

struct Component {
  Formula formula;             // With no scale.
  Lists<Lit> implied;          // Those that lie wholly in it.
  std::vector<Var> variables;  // Each one's number in the whole formula.
  Simplifier::Done done;
  Notes notes;       // Or none.
  double spent = 0;  // Ticks, on it or on its share of the formula that it came from.
};

// The smallest comes first. No factor is empty. Tiny parts share a component, since planning each alone would cost more
// than counting it.
std::vector<Component> split_components(const Formula& formula, const Lists<Lit>& implied);

}  // namespace sumout
