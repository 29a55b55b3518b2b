// One engine's attempt at one component. This is all that the scheduler knows of an engine.
#pragma once

#include <memory>

#include "control/ticks.hpp"
#include "evaluate/evaluator.hpp"
#include "formula/circuit.hpp"

namespace sumout {

class Run {
 public:
  virtual ~Run() = default;

  // Works on until the ticks run out. Returns whether the run has finished.
  bool take_turn(Ticks& ticks);
  [[nodiscard]] double spent() const { return history_.back().spent; }
  // The share of the work that is done, by the engine's own guess.
  [[nodiscard]] virtual double progress() const { return 0; }
  // Until the end, at its recent pace.
  [[nodiscard]] double predicted_ticks() const;
  // Clauses that follow from the formula, and are worth giving to its next run.
  [[nodiscard]] virtual Lists<Lit> learnt_clauses() const { return {}; }
  // What the run has seen of the formula, as a factor on its claim to turns.
  [[nodiscard]] virtual double promise() const { return 1; }

  // Between turns, and if no weight is negative or complex: at most the count, from the branches that are finished.
  [[nodiscard]] virtual RoundedCount finished_part() const { return {0}; }

  // The winner is asked for one of the next three. Tables win on their prediction, and do their work only here.
  // The count leaves out the formula's scale.
  virtual Counted count() = 0;
  // Null if the run has shown that the count is 0.
  virtual std::unique_ptr<Evaluator> evaluator() = 0;
  // Only search and tables compete for this. It may have more variables than the formula, but does not use them.
  virtual Circuit circuit();

 private:
  virtual bool resume(Ticks& ticks) = 0;

  struct Moment {
    double spent = 0;
    double done = 0;
  };
  std::vector<Moment> history_{1};  // After each turn.
};

}  // namespace sumout
