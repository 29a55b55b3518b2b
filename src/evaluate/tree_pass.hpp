// One slice of a plan: a pass up the tree, and then one down.
#pragma once

#include <optional>
#include <vector>

#include "evaluate/chooser.hpp"
#include "evaluate/joiner.hpp"
#include "execute/run_record.hpp"
#include "plan/two_pass.hpp"

namespace sumout {

class TreePass {
 public:
  TreePass(const Formula& formula, const Weights& weights, const TwoPassPlan& passes, Joiner& joiner, Budget& budget);

  // The count, without the weights of the sliced variables. One of the next two may follow.
  Tally go_up();
  // Adds each derivative, times the factor, to its sum. Returns the most roundings to double in any.
  std::uint64_t differentiate(const Number& factor, Lists<Number>& sums);
  // Completes assignments in which the sliced variables have their states. The count is not 0.
  void draw(std::span<const std::span<State>> models, Chooser& chooser);

 private:
  void compute(std::uint32_t node);
  void forget(std::uint32_t node);
  template <class Visit>
  void go_down(Visit visit);
  std::vector<Message*> children_of(std::uint32_t node, std::uint32_t except = kNone);
  void pass_down(std::uint32_t node, std::vector<std::optional<Message>>& outside);
  std::uint64_t read_off(std::uint32_t node, Message& outside, const Number& factor, Lists<Number>& sums);
  Number weight_at(std::uint32_t node, std::span<const State> states);

  const Formula& formula_;
  const Weights& weights_;
  const TwoPassPlan& passes_;
  const Plan& plan_;
  Joiner& joiner_;
  Budget& budget_;
  RunRecord record_;
  std::vector<std::optional<Message>> results_;
  std::vector<bool> is_present_;
  std::vector<State> states_;  // Scratch, all 0 between uses.
};

}  // namespace sumout
