#include "simplify/models.hpp"

#include <algorithm>

#include "base/random.hpp"

namespace sumout {

Sat::Answer find_model(const Formula& formula, Notes& notes, Ticks& ticks) {
  assert(notes.variables.size() == formula.variables());
  ticks.spend(4 * formula.literals());
  const auto holds = [&](Lit lit) { return notes.variables[lit.var()].value == lit.positive(); };
  bool is_model = true;
  for (std::uint32_t factor = 0; factor < formula.clauses_and_xors() && is_model; ++factor) {
    const std::span<const Lit> literals = formula.factor(factor);
    is_model =
        formula.is_xor(factor) ? std::ranges::count_if(literals, holds) % 2 == 1 : std::ranges::any_of(literals, holds);
  }
  if (is_model) return Sat::Answer::yes;
  // CaDiCaL starts from nothing each time, so it tries again only with twice the ticks of its last failure. Many
  // techniques cannot start without a model, so it may spend more ticks than are left.
  constexpr double kLeastTicksPerLiteral = 2000;
  const double most = std::max(ticks.left(), kLeastTicksPerLiteral * static_cast<double>(formula.literals()));
  if (most < std::min(2 * notes.ticks_without_model, Ticks::kUnlimited / 2)) {
    ticks.note_shortage();
    return Sat::Answer::unknown;
  }
  Ticks own(ticks.budget(), most);
  Sat sat(formula, own);
  const Sat::Answer answer = sat.solve({});
  notes.ticks_without_model = answer == Sat::Answer::unknown ? most : 0;
  if (answer == Sat::Answer::unknown) ticks.note_shortage();
  ticks.spend(static_cast<std::size_t>(own.spent()));
  for (Var var = 0; var < formula.variables() && answer == Sat::Answer::yes; ++var)
    notes.variables[var].value = sat.value(Lit::of(var));
  return answer;
}

std::vector<State> noted_model(const Notes& notes) {
  std::vector<State> model;
  model.reserve(notes.variables.size());
  for (const VariableNotes& variable : notes.variables) model.push_back(variable.value ? 1 : 0);
  return model;
}

bool has_model(Reduction& reduction, Ticks& ticks) {
  const Sat::Answer answer = find_model(reduction.formula, reduction.notes, ticks);
  if (answer == Sat::Answer::no) reduction.formula.clauses.close();
  return answer == Sat::Answer::yes;
}

bool has_empty_clause(const Reduction& reduction) {
  const Lists<Lit>& clauses = reduction.formula.clauses;
  return !clauses.empty() && clauses[clauses.size() - 1].empty();
}

std::unique_ptr<Oracle> new_oracle(const Reduction& reduction, Ticks& ticks) {
  std::unique_ptr<Oracle> oracle =
      Oracle::make(reduction.formula.clauses, reduction.formula.xors, noted_model(reduction.notes), ticks);
  if (!oracle) return nullptr;
  for (const std::span<const Lit> clause : reduction.implied) oracle->add_fact(clause);
  return oracle;
}

Oracle* oracle_of(Reduction& reduction, Ticks& ticks) {
  if (!reduction.oracle && has_model(reduction, ticks)) reduction.oracle = new_oracle(reduction, ticks);
  return reduction.oracle.get();
}

Sat::Answer ask_oracle(Oracle& oracle, Notes& notes, std::span<const Lit> assumptions, const Cursor& cursor,
                       Ticks& ticks) {
  const Sat::Answer answer = oracle.solve(assumptions, cursor.conflicts(ticks), ticks);
  if (answer != Sat::Answer::yes) return answer;
  oracle.adopt();
  const std::uint64_t step = Random(++notes.models).next();
  for (const Lit lit : oracle.flips()) {
    if (lit.var() >= notes.variables.size()) continue;
    notes.variables[lit.var()].value = lit.positive();
    notes.variables[lit.var()].history += step;
  }
  ticks.spend(6 * oracle.flips().size());
  return answer;
}

}  // namespace sumout
