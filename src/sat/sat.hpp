// Questions to CaDiCaL, under a budget of counted work.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

class Sat {
 public:
  enum class Answer { yes, no, unknown };

  // Starts with this many variables and no clause.
  Sat(Var variables, Ticks& ticks);
  // Starts with the formula.
  Sat(const Formula& formula, Ticks& ticks);
  Sat(const Sat&) = delete;
  Sat& operator=(const Sat&) = delete;
  ~Sat();

  Lit add_variable();
  void add_clause(std::span<const Lit> clause);
  void add_clause(std::initializer_list<Lit> clause) { add_clause(std::span(clause.begin(), clause.size())); }
  void add_xor(std::span<const Lit> literals);
  // Makes this the value that the solver tries first.
  void prefer(Lit lit);

  // Whether a model has all these literals. Unknown if the ticks run out, or `most_ticks` for this call.
  Answer solve(std::span<const Lit> assumptions, double most_ticks = Ticks::kUnlimited);
  // After a yes, and before anything is added.
  [[nodiscard]] bool value(Lit lit) const;
  // After a no: whether that has rested on this assumption.
  [[nodiscard]] bool has_failed(Lit assumption) const;

 private:
  class Solver;

  std::unique_ptr<Solver> solver_;
  Ticks& ticks_;
  Var variables_;
  std::size_t literals_ = 0;
};

// The clauses which say that `sum` is the XOR of the two other literals.
inline std::array<std::array<Lit, 3>, 4> xor_gate(Lit sum, Lit a, Lit b) {
  return {{{~a, ~b, ~sum}, {~a, b, sum}, {a, ~b, sum}, {a, b, ~sum}}};
}

bool is_satisfiable(const Formula& formula, Budget& budget);

}  // namespace sumout
