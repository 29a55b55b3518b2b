// A formula's circuit from those of the parts that the simplifier has left of it.
#pragma once

#include "control/budget.hpp"
#include "formula/circuit.hpp"
#include "simplify/undo.hpp"

namespace sumout {

struct CompiledComponent {
  Circuit circuit;
  std::vector<Var> original;  // Each variable's number in the whole formula.
};

// Puts the fixed, free and equal variables back. The simplifier has kept the literals, and each part has a model.
Circuit reduced_circuit(std::span<const Quantifier> quantifiers, const Undo& undo,
                        std::span<const CompiledComponent> parts, Budget& budget);

}  // namespace sumout
