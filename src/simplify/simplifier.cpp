#include "simplify/simplifier.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "simplify/techniques.hpp"

namespace sumout {

constexpr double kDear = 300;  // Ticks for each literal, from which a technique counts as dear.

// Cheap ones come first. A technique that finds equivalences leaves them as clauses for the first to merge.
std::span<const Technique> techniques() {
  static constexpr std::array<Technique, 15> kTechniques{{
      {"equivalent literals", merge_equivalent, 0, &Tuning::equivalent_literals},
      {"XOR variables", eliminate_in_xors, 0, &Tuning::xor_variables},
      {"gates", eliminate_gates, 0, &Tuning::gates},
      {"blocked clauses", drop_blocked, 0, &Tuning::blocked_clauses},
      {"subsumption", subsume, 50, &Tuning::subsumption},
      {"sweeping", sweep, 300, &Tuning::sweeping},
      {"probing", probe, 100, &Tuning::probing},
      {"XOR systems", solve_xors, 90, &Tuning::xor_systems},
      {"vivification", vivify, 300, &Tuning::vivification},
      {"implied clauses", sparsify, 300, &Tuning::implied_clauses},
      {"defined shown variables", hide_defined, 3000, &Tuning::hide_defined},
      {"defined variables", eliminate_defined, 1000, &Tuning::defined_variables},
      {"complete vivification", vivify_completely, 3000, &Tuning::complete_vivification, 0.25},
      {"all implied clauses", sparsify_completely, 3000, &Tuning::complete_implied_clauses, 0.25},
      {"leaves", fold_into_weights, 90, &Tuning::folding},
  }};
  return kTechniques;
}

double size_of(const Formula& formula) { return static_cast<double>(formula.literals()) + 10.0 * formula.variables(); }

// Simplifying may have added models that break these clauses, but they differ from old ones only in hidden variables.
// So a binary clause is taken only if it has no hidden variable. A unit is safe, as it only takes such models away
// again. The oracle's models need not satisfy what follows from linear constraints, so beside those only units are
// taken.
void Simplifier::learn(const Lists<Lit>& clauses, Ticks& ticks) {
  Formula& formula = reduction_.formula;
  const std::vector<Var>& names = reduction_.original;
  assert(std::ranges::is_sorted(names));
  const std::size_t before = formula.literals() + reduction_.implied.items().size();
  const Var variables = formula.variables();
  std::vector<Lit> own;
  for (const std::span<const Lit> clause : clauses) {
    own.clear();
    for (const Lit lit : clause.first(clause.size() <= (formula.linears.empty() ? 2 : 1) ? clause.size() : 0)) {
      const auto var = static_cast<Var>(std::ranges::lower_bound(names, lit.var()) - names.begin());
      if (var < variables && names[var] == lit.var() && (clause.size() == 1 || !formula.is_hidden(var)))
        own.push_back(Lit::of(var, lit.positive()));
    }
    if (own.size() == clause.size()) (own.size() == 1 ? formula.clauses : reduction_.implied).add(own);
  }
  if (formula.literals() + reduction_.implied.items().size() == before) return;
  reduction_.settle(ticks);
  if (formula.variables() < variables) done_.reset();
  done_.reset(0);
}

bool Simplifier::run(Ticks& ticks, Done left_out) {
  constexpr double kResumable = 100;  // Cheaper techniques have no cursor, and need their whole turn.
  constexpr double kWorthwhile = 0.99;
  constexpr int kMostThrift = 3;
  const std::span<const Technique> all = techniques();
  const Formula& formula = reduction_.formula;
  const double share = ticks.left() / 3;
  auto& thrift = reduction_.notes.thrift;
  // The first sweep of a circuit finds little until it nears its end, and then most of what there is to find.
  const auto share_of = [&](std::size_t index) {
    if (all[index].apply == sweep && !reduction_.notes.cursors.sweeping.has_been_round()) return 2 * share;
    return share * all[index].share / (1 << thrift[index]);
  };
  Done starved = left_out;  // The techniques that need more ticks than this call has.
  std::array<double, Done().size()> size_when_done{};
  size_when_done.fill(size_of(formula));
  bool changed = false;
  const auto apply = [&](std::size_t index) {
    assert(reduction_.is_settled() && !reduction_.is_refuted());
    Ticks allowance(ticks.budget(), share_of(index));
    const double size_before = size_of(formula);
    bool found = false;
    as_technique(all[index].name, formula, ticks.budget().journal(), [&]() -> const Formula& {
      found = ticks.tuning().*all[index].is_on && all[index].apply(reduction_, allowance);
      if (found) reduction_.settle(ticks);
      return formula;
    });
    ticks.spend(static_cast<std::size_t>(allowance.spent()));
    if (size_of(formula) < kWorthwhile * size_before) {
      thrift[index] = 0;
    } else if (allowance.exhausted() && all[index].least_ticks_per_literal >= kResumable) {
      thrift[index] = std::min(thrift[index] + 1, kMostThrift);
    }
    (allowance.was_enough() ? done_ : starved).set(index);
    if (found && !is_quiet_)
      ticks.budget().detail("{}: {} variables, {} clauses", all[index].name, formula.variables(), formula.factors());
    size_when_done[index] = size_of(formula);
    return found;
  };

  for (bool idle = false; !idle && !ticks.exhausted() && !is_finished();) {
    idle = true;
    for (std::size_t index = 0; index < all.size() && !ticks.exhausted() && formula.variables() != 0; ++index) {
      if (done_[index] || starved[index]) continue;
      if (share_of(index) < all[index].least_ticks_per_literal * static_cast<double>(formula.literals())) continue;
      ticks.budget().progress("simplifying: {} variables left", formula.variables());
      idle = false;
      if (!apply(index)) continue;
      changed = true;
      while (formula.variables() != 0 && apply(0) && !ticks.exhausted()) continue;
      // A cheap technique is worth another turn after any change, and a dear one once the formula has shrunk.
      for (std::size_t other = 1; other < all.size(); ++other) {
        const double needed = all[other].least_ticks_per_literal < kDear ? 0.999 : 0.96;
        if (size_of(formula) < needed * size_when_done[other] || (other == 1 && !formula.xors.empty()))
          done_.reset(other);
      }
    }
  }
  return changed;
}

// The techniques that need the oracle wait until the copy is kept, except for the one that the leeway is for.
Simplifier Simplifier::with_leeway(Leeway leeway, Ticks& ticks) const {
  Done waiting;
  for (std::size_t index = 0; index < techniques().size(); ++index) {
    const Technique& technique = techniques()[index];
    waiting[index] = technique.least_ticks_per_literal > kDear && technique.apply != eliminate_defined;
  }
  Simplifier copy(reduction_);
  copy.reduction_.oracle.reset();
  copy.reduction_.leeway = leeway;
  Ticks half(ticks.budget(), ticks.left() / 2);
  copy.run(half, waiting);
  ticks.spend(static_cast<std::size_t>(half.spent()));
  return copy;
}

}  // namespace sumout
