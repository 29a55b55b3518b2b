#include "engine/search/circuit.hpp"

namespace sumout::search {

Circuit::Circuit(Var variables) : literals_(2 * variables) {
  for (Var var = 0; var < variables; ++var) add_sum(literal(Lit::of(var)), literal(~Lit::of(var)));
}

Circuit Circuit::trimmed(std::span<const Var> names) const {
  Circuit result(literals_ / 2);
  if (root_ == kNone) return result;
  std::vector<Gate> renamed(gates(), kNone);
  renamed[root_] = 0;
  const Gate first_added = result.gates();
  for (Gate gate = gates(); gate-- > first_added;) {
    if (renamed[gate] == kNone) continue;
    for (const Gate input : inputs(gate)) renamed[input] = 0;
  }
  for (Var var = 0; var < names.size(); ++var) {
    for (const bool value : {false, true}) renamed[literal(Lit::of(var, value))] = literal(Lit::of(names[var], value));
    renamed[either(var)] = either(names[var]);
  }
  std::vector<Gate> list;
  for (Gate gate = first_added; gate < gates(); ++gate) {
    if (renamed[gate] == kNone) continue;
    list.clear();
    for (const Gate input : inputs(gate)) list.push_back(renamed[input]);
    renamed[gate] = result.add(list, is_sum(gate));
  }
  result.root_ = renamed[root_];
  return result;
}

}  // namespace sumout::search
