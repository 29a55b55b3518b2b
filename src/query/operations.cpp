#include "query/operations.hpp"

namespace sumout {

std::size_t for_each_operation(const Circuit& circuit, Budget& budget, const ModelAccess::Perform& perform) {
  constexpr std::uint32_t kZero = 0;
  constexpr std::uint32_t kOne = 1;
  if (circuit.root() == kNone) return kZero;
  Reservation memory(budget);
  memory.resize(circuit.bytes());
  std::vector<std::uint32_t> waiting = circuit.uses();
  std::vector<std::uint32_t> place(circuit.gates());
  std::vector<std::uint32_t> unused;
  std::uint32_t places = kOne + 1;
  for (Circuit::Gate gate = 0; gate < circuit.gates(); ++gate) {
    if (waiting[gate] == 0) continue;
    budget.check();
    if (unused.empty()) unused.push_back(places++);
    const std::uint32_t target = place[gate] = unused.back();
    unused.pop_back();
    if (gate < circuit.literals()) {
      perform({target, Lit{gate}.dimacs(), false, 0, 0});
      continue;
    }
    const std::span<const Circuit::Gate> inputs = circuit.inputs(gate);
    assert(!circuit.is_sum(gate) || inputs.size() == 2);
    const auto operand = [&](std::size_t index) { return index < inputs.size() ? place[inputs[index]] : kOne; };
    perform({target, 0, circuit.is_sum(gate), operand(0), operand(1)});
    for (std::size_t index = 2; index < inputs.size(); ++index) perform({target, 0, false, target, operand(index)});
    for (const Circuit::Gate input : inputs) {
      assert(input < gate && waiting[input] > 0);
      if (--waiting[input] == 0) unused.push_back(place[input]);
    }
  }
  return place[circuit.root()];
}

}  // namespace sumout
