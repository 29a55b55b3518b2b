// Runs mini-buckets on tables of logarithms. Bounds, sampling and branch and bound all read its results.
#pragma once

#include "number/log_bounds.hpp"
#include "relax/mini_buckets.hpp"

namespace sumout {

class RelaxedPlan {
 public:
  // How the k copies of a split variable are removed. Each copy of a hidden or a maximised one takes the maximum.
  enum class Kind : std::uint8_t {
    // By sums of k-th powers, while their odds add up to the variable's. By Hölder's inequality the result is at least
    // the count (Liu and Ihler 2011). Tuning shifts the odds among the copies.
    bounding,
    // By sums of k-th powers, after weight has been shifted between the parts until they agree on all the variables
    // that they share. This gives an upper bound in one run, and is the only kind that takes tables.
    matching,
    // By plain sums, while each has the odds that the others believe in. This is belief propagation. It proves nothing,
    // but is mostly nearer to the truth.
    believing,
  };

  // Runs once. The model must outlive it. A believing plan can lean towards an assignment: outside the exact subtrees,
  // strong odds against one of its values are turned in that value's favour.
  RelaxedPlan(const LogModel& model, MiniBuckets given_shape, Kind kind, Ticks& ticks,
              std::span<const std::uint8_t> towards = {});
  // A matching plan whose products have about so many rows in all.
  static RelaxedPlan matching(const LogModel& model, const Ordering& order, double rows, Ticks& ticks);
  // As wide and as well tuned as about so many ticks and bytes allow. It removes the variables by their numbers.
  static RelaxedPlan within(const LogModel& model, Kind kind, Ticks ticks, double bytes,
                            std::span<const std::uint8_t> towards = {});

  // Moves the copies towards agreement, and runs again.
  void tune(int rounds, Ticks& ticks);

  // The least result of all runs, or infinity for a believing plan.
  [[nodiscard]] double upper_bound() const { return upper_bound_; }
  // The count of the cube in which every split variable has the given value.
  double lower_bound(std::span<const std::uint8_t> values, Ticks& ticks);

  // The logarithm of a part's result. `states` is by variable.
  template <class AnyState>
  [[nodiscard]] double result(std::uint32_t part, const AnyState* states) const {
    const std::span<const Var> scope = shape_.scopes[part];
    std::size_t row = 0;
    for (std::size_t i = scope.size(); --i > 0;) row = row * model_.states(scope[i]) + states[scope[i]];
    assert(row < shape_.result_rows(part));
    return results_[shape_.offsets[part] + row];
  }
  // The sum of the variable's odds, if it is true, and of the factors in its bucket.
  [[nodiscard]] double own_weight(Var var, std::span<const State> states) const;
  // Gives the variable the state under which its bucket weighs most. Those that are removed later have their states.
  void choose(Var var, std::span<State> states) const;
  // Chooses for all variables, from the top down. A relaxed plan can favour an assignment that is impossible.
  [[nodiscard]] std::vector<State> favoured_states() const;

  // What leaning has added to a variable's odds.
  [[nodiscard]] double leaning(Var var) const { return leanings_[var]; }
  [[nodiscard]] const LogModel& model() const { return model_; }
  [[nodiscard]] const MiniBuckets& shape() const { return shape_; }

 private:
  LogBounds pass_up(std::span<const std::uint8_t> fixed, Ticks& ticks);
  std::span<double> product_of(std::uint32_t part);
  void multiply(std::uint32_t part, std::array<double, 2> weights, Ticks& ticks);
  void match(Var var, double power, Ticks& ticks);
  void remove(std::uint32_t part, double power, Ticks& ticks);
  void pass_down(Ticks& ticks);
  void shift(Var var);

  const LogModel& model_;
  MiniBuckets shape_;
  Kind kind_;
  Reservation memory_;
  RowWalk walk_{model_.formula};
  std::vector<double> leanings_;
  std::vector<double> odds_;      // By part: the odds of its copy.
  std::vector<double> believed_;  // By part: the odds with which its copy is true in the relaxed formula's models.
  std::vector<double> results_;   // By row.
  std::vector<double> products_;  // Room for the product of one part, or for matching, of all parts of one variable.
  // Tuning needs these two, by row. A matching plan leaves them empty.
  std::vector<float> chances_;  // Of the removed variable's less likely value. Negative if that value is false.
  std::vector<float> shares_;   // The row's probability.
  double step_ = 0.5;
  double last_result_ = HUGE_VAL;
  double upper_bound_ = HUGE_VAL;
};

}  // namespace sumout
