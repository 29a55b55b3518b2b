// One engine's attempt at one component. This is all that the scheduler knows of an engine.
#pragma once

#include <memory>

#include "control/ticks.hpp"
#include "run/evaluator.hpp"

namespace sumout {

class Run {
 public:
  virtual ~Run() = default;

  // Works on until the ticks run out. Returns whether the run has finished.
  bool take_turn(Ticks& ticks);
  [[nodiscard]] double spent() const { return spent_; }
  // The share of the work that is done, by the engine's own guess.
  [[nodiscard]] virtual double progress() const { return 0; }
  // Until the end, at the pace of the last turns.
  [[nodiscard]] double predicted_ticks() const { return recent_ticks_ * (1 - done_) / (recent_gain_ + 1e-30); }
  // Clauses that follow from the formula, and are worth giving to its next run.
  [[nodiscard]] virtual Lists<Lit> learnt_clauses() const { return {}; }
  // What the run has seen of the formula, as a factor on its claim to turns.
  [[nodiscard]] virtual double promise() const { return 1; }

  // The winner is asked for one of the next two. Tables win on their prediction, and do their work only here.
  // The count leaves out the formula's scale.
  virtual Counted count() = 0;
  // Null if the run has shown that the count is 0.
  virtual std::unique_ptr<Evaluator> evaluator() = 0;

 private:
  virtual bool resume(Ticks& ticks) = 0;

  double spent_ = 0;
  double done_ = 0;
  double recent_ticks_ = 0;
  double recent_gain_ = 0;
};

}  // namespace sumout
