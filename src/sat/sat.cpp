#include "sat/sat.hpp"

#include <algorithm>
#include <cadical.hpp>
#include <climits>

namespace sumout {
namespace {

// CaDiCaL 3 has renamed the function.
void declare_variables(auto& cadical, int variables) {
  if constexpr (requires { cadical.resize(variables); }) {
    cadical.resize(variables);
  } else {
    cadical.reserve(variables);
  }
}

}  // namespace

// CaDiCaL 1.5 does not publish its counters, but it offers every learnt clause, which counts the conflicts.
class Sat::Solver final : public CaDiCaL::Terminator, public CaDiCaL::Learner {
 public:
  explicit Solver(const Ticks& ticks) : ticks_(ticks) {
    cadical.set("quiet", 1);
    cadical.set("profile", 0);  // It would read the process's clock several times a call.
    cadical.connect_terminator(this);
    cadical.connect_learner(this);
  }

  bool terminate() override { return ticks_.budget().must_stop() || ticks_.is_late(); }
  bool learning(int /*size*/) override {
    ++conflicts;
    return false;
  }
  void learn(int /*literal*/) override {}

  CaDiCaL::Solver cadical;
  std::size_t conflicts = 0;

 private:
  const Ticks& ticks_;
};

Sat::Sat(Var variables, Ticks& ticks) : solver_(std::make_unique<Solver>(ticks)), ticks_(ticks), variables_(variables) {
  // Variables that it eliminates would have to be restored for the next question about them.
  solver_->cadical.set("elim", 0);
  solver_->cadical.set("lucky", 0);
  solver_->cadical.set("factor", 0);  // Later versions would add variables of their own. Earlier ones ignore this.
  declare_variables(solver_->cadical, static_cast<int>(variables));
  ticks.spend(50'000 + 100 * std::size_t{variables});
}

Sat::Sat(const Formula& formula, Ticks& ticks) : Sat(formula.variables(), ticks) {
  for (const std::span<const Lit> clause : formula.clauses) add_clause(clause);
  for (const std::span<const Lit> parity : formula.xors) add_xor(parity);
}

Sat::~Sat() = default;

Lit Sat::add_variable() { return Lit::of(variables_++); }

void Sat::add_clause(std::span<const Lit> clause) {
  for (const Lit lit : clause) solver_->cadical.add(lit.dimacs());
  solver_->cadical.add(0);
  literals_ += clause.size();
  ticks_.spend(200 + 60 * clause.size());
}

void Sat::add_xor(std::span<const Lit> literals) {
  if (literals.empty()) return add_clause(literals);
  Lit sum = literals[0];
  for (const Lit lit : literals.subspan(1)) {
    const Lit next = add_variable();
    for (const auto& clause : xor_gate(next, sum, lit)) add_clause(clause);
    sum = next;
  }
  add_clause({sum});
}

// CaDiCaL ignores a preference for a variable that is higher than those of all clauses, unless it is declared.
void Sat::prefer(Lit lit) {
  assert(lit.var() < variables_);
  if (solver_->cadical.vars() < static_cast<int>(variables_))
    declare_variables(solver_->cadical, static_cast<int>(variables_));
  solver_->cadical.phase(lit.dimacs());
}

Sat::Answer Sat::solve(std::span<const Lit> assumptions, double most_ticks) {
  const std::size_t ticks_per_conflict = 15'000 + std::min<std::size_t>(literals_, 200'000) / 2;
  const double conflicts = std::min(most_ticks, ticks_.left()) / static_cast<double>(ticks_per_conflict);
  if (conflicts < 1) {
    ticks_.note_shortage();
    return Answer::unknown;
  }
  if (conflicts < INT_MAX) solver_->cadical.limit("conflicts", static_cast<int>(conflicts));
  for (const Lit lit : assumptions) solver_->cadical.assume(lit.dimacs());
  const int status = solver_->cadical.solve();
  ticks_.spend(3000 + 100 * assumptions.size() + ticks_per_conflict * std::exchange(solver_->conflicts, 0) +
               (status == 10 ? 100 * std::size_t{variables_} + 6 * literals_ : literals_ / 2));
  if (status != 0) return status == 10 ? Answer::yes : Answer::no;
  ticks_.budget().check();
  ticks_.note_shortage();
  return Answer::unknown;
}

// What val() returns for a negative literal differs between versions, so only variables are asked about.
bool Sat::value(Lit lit) const { return (solver_->cadical.val(Lit::of(lit.var()).dimacs()) > 0) == lit.positive(); }

bool Sat::has_failed(Lit assumption) const { return solver_->cadical.failed(assumption.dimacs()); }

bool is_satisfiable(const Formula& formula, Budget& budget) {
  Ticks ticks(budget);
  return Sat(formula, ticks).solve({}) == Sat::Answer::yes;
}

}  // namespace sumout
