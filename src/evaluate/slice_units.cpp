#include "evaluate/slice_units.hpp"

#include <algorithm>

namespace sumout {

// A few passes over the clauses cost little beside a slice, and need no watches.
std::optional<std::vector<Lit>> slice_units(const Formula& formula, std::span<const Var> sliced,
                                            std::span<const State> states) {
  constexpr int kMostPasses = 16;
  assert(states.size() == sliced.size());
  std::vector<Lit> units;
  if (sliced.empty() || !formula.is_boolean()) return units;
  std::vector<bool> is_true(2 * std::size_t{formula.variables()});
  for (std::size_t i = 0; i < sliced.size(); ++i) is_true[Lit::of(sliced[i], states[i] != 0).code] = true;
  const auto may_hold = [&](Lit lit) { return !is_true[(~lit).code]; };
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const std::size_t before = units.size();
    for (const std::span<const Lit> clause : formula.clauses) {
      const auto first = std::ranges::find_if(clause, may_hold);
      if (first == clause.end()) return std::nullopt;
      if (is_true[first->code] || std::any_of(first + 1, clause.end(), may_hold)) continue;
      is_true[first->code] = true;
      units.push_back(*first);
    }
    if (units.size() == before) break;
  }
  return units;
}

}  // namespace sumout
