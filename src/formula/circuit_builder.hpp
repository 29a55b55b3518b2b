// Makes a circuit in which no gate stands twice.
#pragma once

#include <functional>

#include "base/list_index.hpp"
#include "control/ticks.hpp"
#include "formula/circuit.hpp"

namespace sumout {

// Here kNone is a gate with no model. The caller sees to it that sums and products are as Circuit needs them.
class CircuitBuilder {
 public:
  using Gate = Circuit::Gate;

  CircuitBuilder(Var variables, Budget& budget);

  [[nodiscard]] Gate either(Var var) const { return circuit_.either(var); }
  // The product of nothing.
  [[nodiscard]] Gate truth() const { return circuit_.leaves(); }
  Gate sum(Var decided, Gate a, Gate b);
  Gate product(std::span<const Gate> inputs);
  Gate product(Gate a, Gate b) { return product(std::array{a, b}); }

  // Adds what the other's root depends on, and returns that root. Each variable v becomes names[v], and each literal
  // becomes `gate_for(literal)`. A product within a product is opened up, unless it is used elsewhere too.
  Gate copy(const Circuit& other, std::span<const Var> names, const std::function<Gate(Lit)>& gate_for);

  // Without the gates that the root does not depend on.
  Circuit finish(Gate root) &&;

 private:
  Gate find_or_add(std::span<const Gate> inputs, Var decided);

  Reservation memory_;
  Ticks ticks_;
  Circuit circuit_;
  ListIndex gates_;  // By their inputs.
  std::vector<Gate> sorted_;
};

}  // namespace sumout
