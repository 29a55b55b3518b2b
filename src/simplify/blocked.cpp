#include <algorithm>

#include "control/tuning.hpp"
#include "sat/clause_set.hpp"
#include "simplify/techniques.hpp"

namespace sumout {

// A clause is blocked on a literal if all its resolvents on it are tautologies. Flipping that literal then mends the
// clause and breaks no other, so for a hidden variable the shown parts of the models stay the same.
bool drop_blocked(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  if (!has_hidden(formula)) return false;
  ticks.spend(40 * formula.literals());
  ClauseSet clauses(formula);
  Agenda agenda(formula.variables());
  for (Var var = 0; var < formula.variables(); ++var) agenda.add(var);
  std::vector<std::uint32_t> marked_by(formula.weights.size(), kNone);
  bool changed = false;
  while (!agenda.empty() && !ticks.exhausted()) {
    const Var var = agenda.take();
    if (!formula.is_hidden(var) || clauses.is_in_other_factor(var)) continue;
    for (const Lit pivot : {Lit::of(var), ~Lit::of(var)}) {
      const std::span<const std::uint32_t> opposite = clauses.with(~pivot);
      if (opposite.size() * clauses.most_with(pivot) > ticks.tuning().blocking_pairs) break;
      for (const std::uint32_t clause : clauses.with(pivot)) {
        for (const Lit lit : clauses[clause]) marked_by[(~lit).code] = clause;
        const auto clashes = [&](std::uint32_t other) {
          ticks.spend(20 + 2 * clauses[other].size());
          return std::ranges::any_of(clauses[other],
                                     [&](Lit lit) { return lit != ~pivot && marked_by[lit.code] == clause; });
        };
        if (!std::ranges::all_of(opposite, clashes)) continue;
        reduction.record_repair(pivot, clauses[clause]);
        clauses.remove(clause);
        for (const Lit lit : clauses[clause]) agenda.add(lit.var());
        changed = true;
      }
    }
  }
  if (!changed) return false;
  formula.clauses = clauses.remaining();
  // The formula has gained models, but their shown parts are the old ones.
  const Lists<Lit> implied = std::exchange(reduction.implied, {});
  for (const std::span<const Lit> clause : implied) {
    if (std::ranges::none_of(clause, [&](Lit lit) { return formula.is_hidden(lit.var()); }))
      reduction.implied.add(clause);
  }
  return true;
}

}  // namespace sumout
