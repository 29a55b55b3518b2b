#include "simplify/hidden_gates.hpp"

#include "formula/footprint.hpp"
#include "simplify/gate_closure.hpp"

namespace sumout {

void show_hidden_gates(Component& component, Budget& budget) {
  constexpr double kMostTicksForALiteral = 2000;
  Formula& formula = component.formula;
  Reservation memory(budget);
  if (!has_hidden(formula) || !memory.try_resize(bytes_for(Footprint::simplifying, formula))) return;
  Ticks ticks(budget, kMostTicksForALiteral * static_cast<double>(formula.literals()));
  std::vector<Var> gates;
  GateClosure closure(formula, ticks);
  const auto note = [&](Var var, std::span<const std::uint32_t> /*gate*/) {
    if (formula.is_hidden(var)) gates.push_back(var);
    return true;
  };
  for (Var var = 0; var < formula.variables(); ++var) {
    if (!formula.is_hidden(var) && !closure.is_known(var)) closure.add(var, note);
  }
  if (std::ssize(gates) != std::ranges::count(formula.quantifiers, Quantifier::existential)) return;
  component.notes.variables.resize(formula.variables());
  for (const Var gate : gates) {
    formula.quantifiers[gate] = Quantifier::summed;
    component.notes.variables[gate].is_auxiliary = true;
  }
}

}  // namespace sumout
