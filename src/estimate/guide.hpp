// What a relaxed plan tells a sampler: which variables to draw, their odds, and the count of what is left.
//
// A subtree with no split is counted exactly, so its variables are never drawn. The results of the other subtrees are
// guesses.
#pragma once

#include "relax/ordered_formula.hpp"
#include "relax/relaxed_plan.hpp"

namespace sumout {

class Guide {
 public:
  // The logarithms of the factors that one value of a variable adds.
  struct Gain {
    double weight = 0;  // The value's own weight, and the counts of the exact subtrees below it.
    double guess = 0;   // The results of the other subtrees.
    [[nodiscard]] double total() const { return weight + guess; }
  };

  // The plan is one of this formula. Both must outlive the guide.
  Guide(const OrderedFormula& ordered, const RelaxedPlan& plan);

  // The variables from the top down. The first free_steps() are drawn. The others are defined, and so any model has
  // their values.
  [[nodiscard]] std::span<const Var> steps() const { return steps_; }
  [[nodiscard]] std::size_t free_steps() const { return free_steps_; }
  // Whether a cube that propagation does not refute can still lack a model.
  [[nodiscard]] bool needs_model() const { return needs_model_; }
  // The logarithm of the weight of the empty cube.
  [[nodiscard]] double start() const { return start_; }

  // `values` is by variable, and has those of this step and the earlier ones.
  [[nodiscard]] Gain gain(std::size_t step, const std::uint8_t* values) const {
    const Var var = steps_[step];
    return {(values[var] != 0 ? ordered_.odds[var] : 0) + sum(exact_[step], values),
            (values[var] != 0 ? plan_.leaning(var) : 0) + sum(guessed_[step], values)};
  }
  // The guess that the step replaces.
  [[nodiscard]] double former_guess(std::size_t step, const std::uint8_t* values) const {
    return sum(own_[step], values);
  }
  [[nodiscard]] std::size_t ticks_for(std::size_t step) const {
    return 30 + 12 * (exact_[step].size() + guessed_[step].size() + own_[step].size());
  }
  [[nodiscard]] const OrderedFormula& ordered() const { return ordered_; }

 private:
  [[nodiscard]] double sum(std::span<const std::uint32_t> parts, const std::uint8_t* values) const {
    double total = 0;
    for (const std::uint32_t part : parts) total += plan_.result(part, values);
    return total;
  }

  const OrderedFormula& ordered_;
  const RelaxedPlan& plan_;
  std::vector<Var> steps_;
  std::size_t free_steps_ = 0;
  Lists<std::uint32_t> own_;      // By step: its variable's mini-buckets.
  Lists<std::uint32_t> exact_;    // By step: the children of those that have no split below them.
  Lists<std::uint32_t> guessed_;  // By step: their other children.
  double start_;
  bool needs_model_ = false;
};

}  // namespace sumout
