// One slice of a plan: the walk up the tree, and then a pass down it.
#pragma once

#include "evaluate/chooser.hpp"
#include "evaluate/shared_walk.hpp"
#include "plan/two_pass.hpp"

namespace sumout {

class PassDown {
 public:
  // Walks up the two-pass plan, which is the set-up's. One of differentiate() and draw() may follow. If it shares
  // subtrees among the threads, it needs more memory than the plan says.
  PassDown(PlanSetup& setup, const TwoPassPlan& passes, std::span<const State> slice, bool shares_subtrees = false);

  // Without the weights of the sliced variables.
  [[nodiscard]] const Counted& total() const { return total_; }
  // Sets the derivatives of the variables that are neither sliced nor links, times the factor.
  void differentiate(const RoundedCount& factor, Lists<RoundedCount>& derivatives);
  // Completes assignments in which the sliced variables have their states. The count is not 0.
  void draw(std::span<const std::span<State>> models, Chooser& chooser);

 private:
  struct Descent;
  using Visit = std::function<void(std::uint32_t node, std::vector<std::uint32_t>& open)>;

  // For another thread.
  explicit PassDown(const PassDown* first);

  void go_down(std::uint32_t top, const Visit& visit, const TaskPool* pool = nullptr);
  void descend(std::uint32_t top, Descent& descent);
  Message project(std::span<const std::uint32_t> factors, const std::vector<Message*>& operands,
                  std::span<const Var> scope, std::span<const Var> kept);
  std::vector<Var> needed_beside(std::uint32_t node, std::uint32_t child);
  void visit_for_derivatives(std::uint32_t node, std::vector<std::uint32_t>& open, Descent& descent);
  void read_off(std::span<const Var> removed, const Message& joint, const RoundedCount& factor,
                Lists<RoundedCount>& derivatives);
  bool follow_transitions(std::span<const std::uint32_t> transitions, std::span<State> states) const;
  Number weight_at(std::uint32_t node, std::span<const State> states);

  PlanSetup& setup_;
  const Formula& formula_ = setup_.formula;
  const Weights& weights_ = setup_.weights;
  const Plan& plan_ = setup_.plan;
  const TwoPassPlan& passes_;
  // Under positive weights, a subtree's result is 0 only where it has no model. No derivative needs its outside there,
  // and a diagram that is 0 there too can be far smaller.
  const bool masks_ = !weights_.any_negative_or_complex() && std::ranges::none_of(formula_.weights, &Number::is_zero);
  Ticks ticks_{setup_.budget};
  bool shares_subtrees_ = false;
  std::unique_ptr<Walk> walk_;
  std::vector<bool> keeps_all_ = std::vector(plan_.nodes(), true);
  Counted total_;
  std::vector<State> states_;  // Scratch, all 0 between uses.
};

}  // namespace sumout
