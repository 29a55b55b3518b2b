// Padoa's method: some variables define another if two models that agree on them cannot differ in it.
#include <algorithm>

#include "sat/gates.hpp"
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
    for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
      copy.clear();
      for (const Lit lit : formula.factor(factor)) copy.push_back(twin(lit));
      if (std::ranges::equal(copy, formula.factor(factor))) continue;
      formula.is_xor(factor) ? sat.add_xor(copy) : sat.add_clause(copy);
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

// Shows each hidden variable whose clauses over shown variables contain a gate, for as long as that finds more.
void show_gates(Formula& formula, Ticks& ticks) {
  ticks.spend(60 * formula.literals());
  const auto in_clauses = occurrences(formula.clauses, formula.variables());
  std::vector<std::uint32_t> hidden_in(formula.clauses.size());
  Formula none(formula.variables());
  ClauseSet ready(none);  // The clauses that have had exactly one hidden variable.
  Agenda agenda(formula.variables());
  const auto is_hidden = [&](Lit lit) { return formula.is_hidden(lit.var()); };
  const auto review = [&](std::uint32_t clause) {
    if (hidden_in[clause] != 1) return;
    ready.add(formula.clauses[clause]);
    agenda.add(std::ranges::find_if(formula.clauses[clause], is_hidden)->var());
  };
  for (std::uint32_t clause = 0; clause < formula.clauses.size(); ++clause) {
    hidden_in[clause] = std::ranges::count_if(formula.clauses[clause], is_hidden);
    review(clause);
  }
  while (!agenda.empty() && !ticks.exhausted()) {
    const Var var = agenda.take();
    if (find_gate(var, ready, ticks).empty()) continue;
    formula.quantifiers[var] = Quantifier::summed;
    for (const Lit lit : {Lit::of(var), ~Lit::of(var)}) {
      for (const std::uint32_t clause : in_clauses[lit.code]) {
        --hidden_in[clause];
        review(clause);
      }
    }
  }
}

void show_by_sat(Formula& formula, Ticks& ticks) {
  TwoModels models(
      formula, [&](Var var) { return !formula.is_hidden(var); }, ticks);
  std::vector<bool> can_differ(formula.variables());
  for (Var var = 0; var < formula.variables() && !ticks.exhausted(); ++var) {
    if (!formula.is_hidden(var) || can_differ[var]) continue;
    const Lit lit = Lit::of(var);
    const Sat::Answer answer = models.sat.solve(std::array{lit, ~models.twin(lit)}, ticks.left() / 16);
    if (answer == Sat::Answer::no) {
      formula.quantifiers[var] = Quantifier::summed;
      models.make_equal(lit);
    }
    for (Var other = var; answer == Sat::Answer::yes && other < formula.variables(); ++other) {
      if (models.sat.value(Lit::of(other)) != models.sat.value(models.twin(Lit::of(other)))) can_differ[other] = true;
    }
  }
}

}  // namespace

bool show_defined(Formula& formula, Ticks& ticks) {
  const std::vector<Quantifier> before = formula.quantifiers;
  if (has_hidden(formula)) show_gates(formula, ticks);
  if (has_hidden(formula) && !ticks.exhausted()) show_by_sat(formula, ticks);
  return formula.quantifiers != before;
}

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
