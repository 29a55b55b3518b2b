// A small CDCL solver for millions of easy questions. It keeps its trail from one question to the next, so a question
// costs only what is new in it, where a call to CaDiCaL costs a pass over all variables.
#pragma once

#include "control/ticks.hpp"
#include "method/enumeration/task.hpp"
#include "sat/learner.hpp"

namespace sumout::enumeration {

class Solver {
 public:
  enum class Answer { yes, no, unknown };

  Solver(const Task& task, const Tuning& tuning);

  // The assumptions are a stack.
  void push(Lit assumption) { assumptions_.push_back(assumption); }
  void pop();
  // Propagates the assumptions and nothing else. False if that refutes them.
  bool assume(Ticks& ticks) { return search(false, ticks) != Answer::no; }
  // Whether a model has the assumptions. After a yes it is on the trail. After an unknown, a further call goes on.
  Answer solve(Ticks& ticks) { return search(true, ticks); }
  // Makes this the value that is tried first.
  void prefer(Lit lit) { learner_.save_phase(lit); }

  [[nodiscard]] const Propagator& state() const { return propagator_; }
  [[nodiscard]] double activity(Var var) const { return learner_.activities[var]; }
  [[nodiscard]] std::uint64_t conflicts() const { return learner_.conflicts(); }

 private:
  Answer search(bool decides, Ticks& ticks);
  void add_at_start(std::span<const Lit> clause);
  [[nodiscard]] std::uint32_t assumed_level() const { return levels_.empty() ? 0 : levels_.back(); }
  void backtrack(std::uint32_t level);
  bool decide();
  void learn();

  Var variables_;
  Propagator propagator_;
  Learner learner_;  // Its queue has every open variable.
  bool is_refuted_ = false;
  std::vector<Lit> assumptions_;
  std::vector<std::uint32_t> levels_;  // For the assumptions on the trail: the level from which each holds.
  std::size_t work_ = 0;               // In ticks, not yet spent.
};

}  // namespace sumout::enumeration
