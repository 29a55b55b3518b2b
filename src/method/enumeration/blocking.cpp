#include "method/enumeration/blocking.hpp"

#include <cadical.hpp>
#include <cmath>

namespace sumout::enumeration {

// CaDiCaL 1.5 does not publish its counters, but it offers every learnt clause, which counts the conflicts.
class Blocking::Cadical final : public CaDiCaL::Terminator, public CaDiCaL::Learner {
 public:
  explicit Cadical(const Budget& budget) : budget_(budget) {
    solver.set("quiet", 1);
    solver.set("profile", 0);  // It would read the process's clock several times a call.
    solver.set("lucky", 0);
    solver.set("factor", 0);  // Later versions would add variables of their own. Earlier ones ignore this.
    solver.connect_terminator(this);
    solver.connect_learner(this);
  }

  bool terminate() override { return budget_.must_stop(); }
  bool learning(int /*size*/) override {
    ++conflicts;
    return false;
  }
  void learn(int /*literal*/) override {}

  CaDiCaL::Solver solver;
  std::uint64_t conflicts = 0;

 private:
  const Budget& budget_;
};

Blocking::Blocking(const Task& task, CubeSum sum, Ticks& ticks)
    : task_(task), sum_(std::move(sum)), witness_(task), cadical_(std::make_unique<Cadical>(ticks.budget())) {
  for (const std::span<const Lit> clause : task.clauses) add_to_solver(clause, ticks);
  // Freezing makes a variable known to the solver, and keeps it from being eliminated. A support that is most of the
  // formula does not stay frozen: the solver then restores what the first blocking clause needs.
  for (Var var = 0; var < task.variables; ++var) cadical_->solver.freeze(Lit::of(var).dimacs());
  if (2 * task.support.size() < task.variables) {
    for (const Var var : task.support) cadical_->solver.freeze(Lit::of(var).dimacs());
  }
  for (Var var = 0; var < task.variables; ++var) cadical_->solver.melt(Lit::of(var).dimacs());
}

Blocking::~Blocking() = default;

void Blocking::add_to_solver(std::span<const Lit> clause, Ticks& ticks) {
  for (const Lit lit : clause) cadical_->solver.add(lit.dimacs());
  cadical_->solver.add(0);
  literals_ += clause.size();
  ticks.spend(200 + 60 * clause.size());
}

bool Blocking::resume(Ticks& ticks) {
  constexpr double kShareForMending = 0.1;  // Of a call to the solver.
  constexpr double kLongestMending = 1e6;
  if (is_finished_) return true;
  const double before = ticks.spent();
  const double effort = std::min(kShareForMending * spent_solving_ / static_cast<double>(solved_ + 1), kLongestMending);
  is_solving_ = is_solving_ || !witness_.try_to_mend({}, nullptr, effort, ticks);
  if (is_solving_ && ask_solver(ticks)) is_solving_ = false;
  if (!is_solving_) take_cube(ticks);
  spent_ += ticks.spent() - before;
  return is_finished_;
}

// Returns whether the witness now is a model.
bool Blocking::ask_solver(Ticks& ticks) {
  constexpr int kSatisfiable = 10;
  constexpr int kUnsatisfiable = 20;
  constexpr double kMostConflictsInACall = 1e9;
  CaDiCaL::Solver& solver = cadical_->solver;
  const auto literals = static_cast<double>(task_.clauses.items().size());
  const std::uint64_t conflicts_before = cadical_->conflicts;
  // The learnt clauses that the solver keeps grow with the root of its conflicts.
  const double ticks_per_conflict = 8000 + 50 * std::sqrt(static_cast<double>(conflicts_before)) +
                                    3.0 * task_.variables + static_cast<double>(literals_) / 10;
  solver.limit("conflicts", static_cast<int>(std::min(1 + ticks.left() / ticks_per_conflict, kMostConflictsInACall)));
  const int status = solver.solve();
  ticks.budget().check();
  double work = 3000 + ticks_per_conflict * static_cast<double>(cadical_->conflicts - conflicts_before);
  if (status == kSatisfiable) {
    // What val() returns for a negative literal differs between versions, so only variables are asked about.
    for (Var var = 0; var < task_.variables; ++var) witness_.set(Lit::of(var, solver.val(Lit::of(var).dimacs()) > 0));
    work += 100.0 * task_.variables + 5 * literals;
    ++solved_;
  }
  spent_solving_ += work;
  ticks.spend(static_cast<std::size_t>(work));
  is_finished_ = status == kUnsatisfiable;
  return status == kSatisfiable;
}

// The witness satisfies the earlier blocking clauses too, so its cube is disjoint from theirs.
void Blocking::take_cube(Ticks& ticks) {
  constexpr double kWorthOfAFreeVariable = 0.1;  // As a share of a call to the solver.
  witness_.generalise(nullptr, kWorthOfAFreeVariable * spent_solving_ / static_cast<double>(solved_), ticks);
  sum_.add(witness_, ticks);
  std::vector<Lit> clause;
  for (const Var var : task_.support) {
    if (!witness_.is_free(var)) clause.push_back(~witness_.true_literal(var));
  }
  witness_.add_clause(clause);
  add_to_solver(clause, ticks);
}

}  // namespace sumout::enumeration
