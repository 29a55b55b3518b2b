#include <algorithm>

#include "simplify/techniques.hpp"

namespace sumout {

// Shorter clauses go first. Each clause that survives is listed under its rarest variable, where every longer clause
// that it could subsume or strengthen will look.
bool subsume(Reduction& reduction, Ticks& ticks) {
  Formula& formula = reduction.formula;
  ticks.spend(40 * std::size_t{formula.variables()} + 25 * formula.literals());
  std::vector<std::uint32_t> frequency(formula.variables(), 0);
  for (const Lit lit : formula.clauses.items()) ++frequency[lit.var()];
  std::vector<std::uint32_t> by_length = numbers_below(formula.clauses.size());
  std::ranges::stable_sort(by_length, {}, [&](std::uint32_t clause) { return formula.clauses[clause].size(); });

  struct Listed {
    std::uint32_t clause;
    std::uint32_t signature;  // A bit for each variable, modulo 32.
  };
  const auto signature_of = [](std::span<const Lit> clause) {
    std::uint32_t signature = 0;
    for (const Lit lit : clause) signature |= 1U << lit.var() % 32;
    return signature;
  };
  std::vector<std::vector<Listed>> listed(formula.variables());
  std::vector<std::uint8_t> in_clause(formula.weights.size(), 0);
  Lists<Lit> kept;
  bool changed = false;
  // Whether `other` subsumes the marked clause. If it strengthens that instead, a mark is removed.
  const auto subsumes = [&](std::span<const Lit> other) {
    Lit clash{kNone};
    for (const Lit lit : other) {
      if (in_clause[lit.code] != 0) continue;
      if (in_clause[(~lit).code] == 0 || clash.code != kNone) return false;
      clash = ~lit;
    }
    changed = true;
    if (clash.code != kNone) in_clause[clash.code] = 0;
    return clash.code == kNone;
  };

  std::vector<Lit> rest;
  for (const std::uint32_t index : by_length) {
    const std::span<const Lit> clause = formula.clauses[index];
    const std::uint32_t signature = signature_of(clause);
    for (const Lit lit : clause) in_clause[lit.code] = 1;
    const bool is_subsumed = !ticks.exhausted() && std::ranges::any_of(clause, [&](Lit lit) {
      ticks.spend(3 * listed[lit.var()].size());
      return std::ranges::any_of(listed[lit.var()], [&](Listed other) {
        return (other.signature & ~signature) == 0 && subsumes(kept[other.clause]);
      });
    });
    rest.clear();
    std::ranges::copy_if(clause, std::back_inserter(rest),
                         [&](Lit lit) { return std::exchange(in_clause[lit.code], 0) != 0; });
    if (is_subsumed) continue;
    if (!rest.empty()) {
      const Lit rarest = std::ranges::min(rest, {}, [&](Lit lit) { return frequency[lit.var()]; });
      listed[rarest.var()].push_back({kept.size(), signature_of(rest)});
    }
    kept.add(rest);
  }
  if (changed) formula.clauses = std::move(kept);
  return changed;
}

}  // namespace sumout
