#include "formula/formula.hpp"

namespace sumout {

std::span<const Lit> Formula::scope_of_other(std::uint32_t factor) const {
  const std::uint32_t index = index_of(factor);
  switch (kind_of(factor)) {
    case FactorKind::clause: break;
    case FactorKind::parity: return xors[index];
    case FactorKind::table: return table_scopes[index];
    case FactorKind::linear: return linears[index].literals;
    case FactorKind::transition: return transition_scopes[index];
  }
  return clauses[index];
}

State next_state(const Formula& formula, std::uint32_t factor, std::span<const State> states) {
  assert(formula.kind_of(factor) == FactorKind::transition);
  const std::span<const Lit> scope = formula.factor(factor);
  return formula.transition_moves[formula.index_of(factor)][row_index(formula, scope.first(scope.size() - 1), states)];
}

bool holds(const Formula& formula, std::uint32_t factor, std::span<const State> states) {
  const std::span<const Lit> scope = formula.factor(factor);
  const auto is_true = [&](Lit lit) { return states[lit.var()] == lit.state(); };
  switch (formula.kind_of(factor)) {
    case FactorKind::clause: return std::ranges::any_of(scope, is_true);
    case FactorKind::parity: return std::ranges::count_if(scope, is_true) % 2 == 1;
    case FactorKind::table:
      return !formula.table_rows[formula.index_of(factor)][row_index(formula, scope, states)].is_zero();
    case FactorKind::transition: return next_state(formula, factor, states) == states[scope.back().var()];
    case FactorKind::linear: break;
  }
  const Linear& linear = formula.linears[formula.index_of(factor)];
  Number sum;
  for_each_addend(formula, linear, [&](Var var, State state, const Number& addend) {
    if (states[var] == state) sum += addend;
  });
  return linear.has_inside(sum) ==
         (linear.is_reified() ? is_true(linear.condition()) : linear.sense == Linear::Sense::inside);
}

}  // namespace sumout
