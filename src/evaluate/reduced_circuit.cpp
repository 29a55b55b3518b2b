#include "evaluate/reduced_circuit.hpp"

#include "formula/circuit_builder.hpp"

namespace sumout {

Circuit reduced_circuit(std::span<const Quantifier> quantifiers, const Undo& undo,
                        std::span<const CompiledComponent> parts, Budget& budget) {
  const auto variables = static_cast<Var>(quantifiers.size());
  const Lists<Lit> members = undo.classes(quantifiers);
  CircuitBuilder builder(variables, budget);
  std::vector<Circuit::Gate> literals;
  const auto class_of = [&](Lit leader) {
    literals.clear();
    for (const Lit member : members[leader.code]) literals.push_back(Circuit::literal(member));
    return builder.product(literals);
  };
  std::vector<Circuit::Gate> factors{class_of(Lit::of(variables))};
  for (const Var var : undo.free_variables()) {
    const Circuit::Gate if_true = class_of(Lit::of(var));
    factors.push_back(builder.sum(var, if_true, class_of(~Lit::of(var))));
  }
  for (const CompiledComponent& part : parts) {
    factors.push_back(builder.copy(part.circuit, part.original, [&](Lit lit) {
      return class_of(Lit::of(part.original[lit.var()], lit.positive()));
    }));
  }
  const Circuit::Gate root = builder.product(factors);
  return std::move(builder).finish(root);
}

}  // namespace sumout
