// Padoa's method: some variables define another if two models that agree on them cannot differ in it.
#include <algorithm>

#include "sat/sat.hpp"
#include "simplify/techniques.hpp"

namespace sumout {
namespace {

// The formula twice. The copies share the variables for which `is_shared` holds.
class TwoModels {
 public:
  template <class IsShared>
  TwoModels(const Formula& formula, IsShared is_shared, Ticks& ticks) : sat(formula, ticks) {
    for (Var var = 0; var < formula.variables(); ++var)
      twins_.push_back(is_shared(var) ? Lit::of(var) : sat.add_variable());
    std::vector<Lit> copy;
    for (std::uint32_t factor = 0; factor < formula.clauses_and_xors(); ++factor) {
      copy.clear();
      for (const Lit lit : formula.factor(factor)) copy.push_back(twin(lit));
      if (std::ranges::equal(copy, formula.factor(factor))) continue;
      if (formula.is_xor(factor)) {
        sat.add_xor(copy);
      } else {
        sat.add_clause(copy);
      }
    }
  }

  [[nodiscard]] Lit twin(Lit lit) const { return twins_[lit.var()] ^ !lit.positive(); }
  void make_equal(Lit lit) {
    sat.add_clause({lit, ~twin(lit)});
    sat.add_clause({~lit, twin(lit)});
  }

  Sat sat;

 private:
  std::vector<Lit> twins_;
};

}  // namespace

// A candidate is tested against the shown variables that have stayed and the candidates still to come.
bool hide_defined(Reduction& reduction, Ticks& ticks) {
  const Formula& formula = reduction.formula;
  if (!has_hidden(formula) || reduction.keeps != Keeps::count) return false;
  const auto is_candidate = [&](Var var) { return !formula.is_hidden(var) && reduction.is_neutral(var); };
  std::vector<Var> candidates;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (is_candidate(var)) candidates.push_back(var);
  }
  if (candidates.empty()) return false;
  TwoModels models(
      formula, [&](Var var) { return !formula.is_hidden(var) && !is_candidate(var); }, ticks);
  std::vector<Lit> assumptions;
  for (const Var var : candidates) {
    const Lit lit = Lit::of(var);
    const Lit same = assumptions.emplace_back(models.sat.add_variable());
    models.sat.add_clause({~same, lit, ~models.twin(lit)});
    models.sat.add_clause({~same, ~lit, models.twin(lit)});
  }
  bool changed = false;
  for (std::size_t i = candidates.size(); i-- > 0 && !ticks.exhausted();) {
    const Lit lit = Lit::of(candidates[i]);
    assumptions.resize(i);
    assumptions.insert(assumptions.end(), {lit, ~models.twin(lit)});
    if (models.sat.solve(assumptions, ticks.left() / 16) == Sat::Answer::no) {
      reduction.hide(lit.var());
      changed = true;
    } else {
      models.make_equal(lit);
    }
  }
  return changed;
}

}  // namespace sumout
