// Looks for the best states of the maximised variables, and has a good assignment and a bound at any time.
#pragma once

#include "method/branching/neighbourhoods.hpp"
#include "method/method.hpp"
#include "plan/planner.hpp"

namespace sumout::maximising {

// Each turn is one *round*. It relaxes the model as far as its ticks allow, takes the assignment that the relaxed plan
// favours, improves it and the best so far, and then tries to prove that there is no better one. All weights here are
// natural logarithms, without the formula's scale.
class BranchAndBound final : public Run {
 public:
  using Offer = decltype(Features::offer);

  // The context asks for a heaviest model or a decision, and outlives the run. `offer` may be empty.
  BranchAndBound(std::shared_ptr<const Formula> formula, Offer offer, const Context& context, Ticks& ticks);

  [[nodiscard]] double share_factor() const override { return is_proven_ ? 0 : 1; }
  std::shared_ptr<const Evaluator> evaluator() override;

  // Only the states of the maximised variables count. It is empty if no model is known.
  [[nodiscard]] const std::vector<State>& best() const { return best_; }
  [[nodiscard]] double best_weight() const { return best_weight_; }
  [[nodiscard]] double upper_bound() const { return upper_bound_ + error_; }

 private:
  bool resume(Ticks& ticks) override;
  bool run_round(Ticks& ticks);
  [[nodiscard]] double weight_of(std::span<const State> states, Ticks& ticks) const;
  void consider(const std::vector<State>& states, Ticks& ticks);
  void polish(std::vector<State> states, Ticks& ticks);
  void narrow_bound(double bound);

  std::shared_ptr<const Formula> formula_;
  Offer offer_;
  const Context& context_;
  Reservation memory_;
  LogModel model_;
  double error_;  // At least the rounding error of any weight or bound.
  Planner planner_;
  Neighbourhoods neighbourhoods_;
  std::vector<State> best_;
  double best_weight_ = kImpossible;
  double upper_bound_ = HUGE_VAL;
  bool is_proven_ = false;  // No assignment is better than `best_`, to within the rounding of logarithms.
};

}  // namespace sumout::maximising
