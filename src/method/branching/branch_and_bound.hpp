// Looks for the best states of the maximised variables, and has a good assignment and a bound at any time.
#pragma once

#include <functional>

#include "control/context.hpp"
#include "method/branching/neighbourhoods.hpp"
#include "method/branching/relaxation.hpp"
#include "plan/planner.hpp"

namespace sumout::maximising {

// Each round relaxes the model as far as its ticks allow, takes the assignment that the relaxation favours, improves it
// and the best so far, and then tries to prove that there is no better one. All weights here are natural logarithms,
// without the formula's scale.
class BranchAndBound {
 public:
  // The weight of an assignment, of which only the maximised variables count. Empty if the ticks run out.
  using Judge = std::function<std::optional<double>(std::span<const State>, Ticks&)>;

  BranchAndBound(const Formula& formula, Judge judge, const Context& context, Ticks& ticks);

  // Returns whether best() is now proven best, to within the rounding of logarithms.
  bool run_round(Ticks& ticks);

  // Empty if no model is known.
  [[nodiscard]] const std::vector<State>& best() const { return best_; }
  [[nodiscard]] double rounding_error() const { return error_; }
  [[nodiscard]] double upper_bound() const { return upper_bound_ + error_; }

 private:
  bool mend(std::vector<State>& states, Ticks& ticks);
  void offer(const std::vector<State>& states, Ticks& ticks);
  void polish(std::vector<State> states, Ticks& ticks);

  Judge judge_;
  Budget& budget_;
  Reservation memory_;
  LogModel model_;
  double error_;
  Planner planner_;
  Neighbourhoods neighbourhoods_;
  std::vector<State> best_;
  double best_weight_ = kImpossible;
  double upper_bound_ = HUGE_VAL;
};

}  // namespace sumout::maximising
