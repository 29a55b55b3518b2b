#include "sat/propagator.hpp"
#include "simplify/techniques.hpp"

namespace sumout {

bool probe(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  Propagator state(formula.variables());
  for (const std::span<const Lit> clause : formula.clauses) state.add(clause);
  for (const std::span<const Lit> clause : reduction.implied) state.add(clause);
  const std::uint32_t before = formula.clauses.size();

  std::vector<Var> follows_true(formula.weights.size(), kNone);  // By literal: the last variable that implied it.
  std::vector<bool> is_merged(formula.variables());
  std::vector<Lit> units;
  const auto compare_branches = [&](Lit lit) {
    for (const Lit forced : state.latest().subspan(1)) {
      if (follows_true[forced.code] == lit.var()) units.push_back(forced);
      if (follows_true[(~forced).code] != lit.var() || is_merged[forced.var()]) continue;
      is_merged[forced.var()] = true;
      formula.clauses.add({lit, forced});
      formula.clauses.add({~lit, ~forced});
    }
  };
  bool is_refuted = false;
  reduction.notes.cursors.probing.resume(formula.variables(), ticks, [&](Var var) {
    const Lit lit = Lit::of(var);
    if (is_refuted || !state.is_open(lit) || is_merged[var]) return;
    assert(state.level() == 0);
    units.clear();
    for (const Lit side : {lit, ~lit}) {
      state.decide(side);
      if (!state.propagate()) {
        units.push_back(~side);
      } else if (side == lit) {
        for (const Lit forced : state.latest()) follows_true[forced.code] = var;
      } else {
        compare_branches(lit);
      }
      state.backtrack(0);
    }
    ticks.spend(state.take_ticks());
    for (const Lit unit : units) {
      formula.clauses.add({unit});
      if (state.is_open(unit)) state.assign(unit, {});
      if (state.is_true(unit) && state.propagate()) continue;
      is_refuted = true;
      return;
    }
  });
  if (is_refuted) formula.clauses.close();
  // Implied clauses took part, so settling alone might not find all that follows.
  for (const Lit unit : state.trail()) formula.clauses.add({unit});
  return formula.clauses.size() != before;
}

}  // namespace sumout
