#include "simplify/components.hpp"

#include <algorithm>

#include "base/union_find.hpp"
#include "simplify/pacer.hpp"

namespace sumout {

std::vector<Component> split_components(const Formula& formula, const Lists<Lit>& implied) {
  constexpr std::uint32_t kTiny = 12;  // Variables.
  Pacer pacer;
  UnionFind sets(formula.variables());
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    assert(!formula.factor(factor).empty());
    pacer.pass(formula.factor(factor).size());
    for (const Lit lit : formula.factor(factor)) sets.join(lit.var(), formula.factor(factor)[0].var());
  }
  std::vector<std::uint32_t> size(formula.variables(), 0);
  for (Var var = 0; var < formula.variables(); ++var) ++size[sets.find(var)];

  std::vector<Component> components;
  std::uint32_t tiny_parts = kNone;
  std::vector<std::uint32_t> index(formula.variables(), kNone);  // By a set's name.
  std::vector<Var> number(formula.variables());
  for (Var var = 0; var < formula.variables(); ++var) {
    pacer.pass(1);
    const Var name = sets.find(var);
    std::uint32_t& slot = size[name] <= kTiny ? tiny_parts : index[name];
    if (slot == kNone) {
      slot = static_cast<std::uint32_t>(components.size());
      components.emplace_back();
    }
    Component& component = components[index[name] = slot];
    component.variables.push_back(var);
    const Lit lit = Lit::of(var);
    number[var] = component.formula.add_variable(formula.quantifiers[var], formula.weight(lit), formula.weight(~lit));
  }

  const auto distribute = [&](const Lists<Lit>& lists, auto target) {
    for (const std::span<const Lit> list : lists) {
      pacer.pass(list.size());
      assert(!list.empty());
      const Var name = sets.find(list[0].var());
      if (std::ranges::any_of(list, [&](Lit lit) { return sets.find(lit.var()) != name; })) continue;
      Lists<Lit>& into = *target(components[index[name]]);
      for (const Lit lit : list) into.push(Lit::of(number[lit.var()], lit.positive()));
      into.close();
    }
  };
  distribute(formula.clauses, [](Component& component) { return &component.formula.clauses; });
  distribute(formula.xors, [](Component& component) { return &component.formula.xors; });
  for (Linear linear : formula.linears) {
    Linears& into = components[index[sets.find(linear.literals[0].var())]].formula.linears;
    for (Lit& lit : linear.literals) lit = Lit::of(number[lit.var()], lit.positive());
    into.add(std::move(linear));
  }
  distribute(implied, [](Component& component) { return &component.implied; });
  std::ranges::stable_sort(components, {}, [](const Component& component) { return component.formula.literals(); });
  return components;
}

}  // namespace sumout
