#include "simplify/gate_closure.hpp"

#include "sat/gates.hpp"
#include "simplify/reduction.hpp"

namespace sumout {

static Lists<std::uint32_t> xors_and_sums(const Formula& formula) {
  return Lists<std::uint32_t>::grouped(formula.variables(), [&](auto put) {
    for (std::uint32_t factor = formula.clauses.size(); factor < formula.factors(); ++factor) {
      const Linear* linear = formula.is_xor(factor) ? nullptr : &formula.linears[formula.index_of(factor)];
      if (linear != nullptr && !linear->is_reified()) continue;
      for (const Lit lit : linear != nullptr ? linear->terms() : formula.factor(factor)) put(lit.var(), factor);
    }
  });
}

GateClosure::GateClosure(const Formula& formula, Ticks& ticks)
    : formula_(formula),
      ticks_(ticks),
      in_clauses_(occurrences(formula.clauses, formula.variables())),
      in_others_(xors_and_sums(formula)),
      is_known_(formula.variables()),
      given_by_(formula.variables(), kNone),
      ready_(Formula(formula.variables())),
      agenda_(formula.variables()) {
  ticks.spend(60 * formula.literals());
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor)
    unknown_in_.push_back(static_cast<std::uint32_t>(formula.factor(factor).size()));
}

void GateClosure::add(Var member, const OnDefined& on_defined) {
  know(member);
  while (!agenda_.empty() && !ticks_.exhausted()) {
    const Var var = agenda_.take();
    if (is_known_[var]) continue;
    const std::vector<std::uint32_t> gate = ready_gate(var);
    if (!gate.empty() && on_defined(var, gate)) know(var);
  }
}

std::vector<std::uint32_t> GateClosure::ready_gate(Var var) {
  if (given_by_[var] != kNone) return {given_by_[var]};
  if (ready_.most_with(Lit::of(var)) == 0 || ready_.most_with(~Lit::of(var)) == 0) return {};
  std::vector<std::uint32_t> gate = find_gate(var, ready_, ticks_);
  for (std::uint32_t& clause : gate) clause = ready_factors_[clause];
  return gate;
}

void GateClosure::know(Var var) {
  assert(!is_known_[var]);
  is_known_[var] = true;
  for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
    for (const std::uint32_t clause : in_clauses_[lit.code]) count_down(clause);
  }
  for (const std::uint32_t factor : in_others_[var]) count_down(factor);
}

void GateClosure::count_down(std::uint32_t factor) {
  if (--unknown_in_[factor] != 1) return;
  const std::span<const Lit> literals = formula_.factor(factor);
  const auto last = std::ranges::find_if(literals, [&](Lit lit) { return !is_known_[lit.var()]; });
  if (last == literals.end()) return;  // A condition is not counted down.
  if (factor >= formula_.clauses.size()) {
    given_by_[last->var()] = factor;
  } else {
    ready_.add(literals);
    ready_factors_.push_back(factor);
  }
  agenda_.add(last->var());
}

}  // namespace sumout
