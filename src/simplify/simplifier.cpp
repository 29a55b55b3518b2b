#include "simplify/simplifier.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "simplify/techniques.hpp"

namespace sumout {

// Cheap ones come first. A technique that finds equivalences leaves them as clauses for the first to merge.
std::span<const Technique> techniques() {
  static constexpr std::array<Technique, 12> kTechniques{{
      {"equivalent literals", merge_equivalent, 0, &Tuning::equivalent_literals},
      {"XOR variables", eliminate_in_xors, 0, &Tuning::xor_variables},
      {"gates", eliminate_gates, 0, &Tuning::gates},
      {"blocked clauses", drop_blocked, 0, &Tuning::blocked_clauses},
      {"subsumption", subsume, 50, &Tuning::subsumption},
      {"probing", probe, 100, &Tuning::probing},
      {"XOR systems", solve_xors, 100, &Tuning::xor_systems},
      {"vivification", vivify, 300, &Tuning::vivification},
      {"sweeping", sweep, 1500, &Tuning::sweeping},
      {"implied clauses", sparsify, 300, &Tuning::implied_clauses},
      {"defined shown variables", hide_defined, 3000, &Tuning::hide_defined},
      {"defined variables", eliminate_defined, 3000, &Tuning::defined_variables},
  }};
  return kTechniques;
}

double size_of(const Formula& formula) { return static_cast<double>(formula.literals()) + 10.0 * formula.variables(); }

bool Simplifier::run(Ticks& ticks) {
  const std::span<const Technique> all = techniques();
  const Formula& formula = reduction_.formula;
  const double share = ticks.left() / 3;
  Done starved;  // They need more ticks than this call has.
  std::array<double, Done().size()> size_when_done{};
  size_when_done.fill(size_of(formula));
  bool changed = false;
  const auto apply = [&](std::size_t index) {
    assert(reduction_.is_settled() && !reduction_.is_refuted());
    Ticks allowance(ticks.budget(), share);
    bool found = false;
    as_technique(all[index].name, formula, ticks.budget().journal(), [&]() -> const Formula& {
      found = ticks.tuning().*all[index].is_on && all[index].apply(reduction_, allowance);
      if (found) reduction_.settle(ticks);
      return formula;
    });
    ticks.spend(static_cast<std::size_t>(allowance.spent()));
    (allowance.was_enough() ? done_ : starved).set(index);
    if (found)
      ticks.budget().detail("{}: {} variables, {} clauses", all[index].name, formula.variables(), formula.factors());
    size_when_done[index] = size_of(formula);
    return found;
  };

  for (bool idle = false; !idle && !ticks.exhausted() && !is_finished();) {
    idle = true;
    for (std::size_t index = 0; index < all.size() && !ticks.exhausted() && formula.variables() != 0; ++index) {
      if (done_[index] || starved[index]) continue;
      if (share < all[index].least_ticks_per_literal * static_cast<double>(formula.literals())) continue;
      ticks.budget().progress("simplifying: {} variables left", formula.variables());
      idle = false;
      if (!apply(index)) continue;
      changed = true;
      while (formula.variables() != 0 && apply(0) && !ticks.exhausted()) continue;
      // A cheap technique is worth another turn after any change, and a dear one once the formula has shrunk.
      for (std::size_t other = 1; other < all.size(); ++other) {
        const double needed = all[other].least_ticks_per_literal < 300 ? 0.999 : 0.96;
        if (size_of(formula) < needed * size_when_done[other] || (other == 1 && !formula.xors.empty()))
          done_.reset(other);
      }
    }
  }
  return changed;
}

}  // namespace sumout
