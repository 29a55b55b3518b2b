// How much each variable has taken part in recent conflicts, and a queue of variables in that order.
#pragma once

#include <bit>
#include <vector>

#include "base/min_tree.hpp"
#include "formula/formula.hpp"

namespace sumout {

class Activities {
 public:
  // The queue starts empty.
  explicit Activities(std::vector<double> initial) : scores_(std::move(initial)), queue_(scores_.size()) {}

  // Each bump adds 1, and each decay multiplies by its factor.
  double operator[](Var var) const { return scores_[var] * unit_; }
  void bump(Var var) {
    scores_[var] += increment_;
    if (is_queued(var)) place(var);
  }
  // A decay shrinks the unit in which the scores are kept, so only the rare change back to 1 visits all variables.
  void decay(double factor) {
    constexpr double kSmallest = 1e-100;
    assert(factor > 0 && factor <= 1);
    unit_ *= factor;
    if (unit_ < kSmallest) {
      for (Var var = 0; var < scores_.size(); ++var) {
        scores_[var] = (*this)[var] < kSmallest ? 0 : (*this)[var];
        if (is_queued(var)) place(var);
      }
      unit_ = 1;
    }
    increment_ = 1 / unit_;
  }

  // Of equally active variables the lowest is taken first, unless this is called while the queue is empty.
  void take_highest_first() {
    assert(queue_.empty());
    reversal_ = static_cast<Var>(std::bit_ceil(scores_.size()) - 1);
  }
  void enqueue(Var var) {
    if (!is_queued(var)) place(var);
  }
  void dequeue(Var var) { queue_.set(var ^ reversal_, MinTree::kGone); }
  // Takes variables from the queue, the most active first, and returns the first that is wanted, or else kNone.
  template <class Predicate>
  Var take(Predicate is_wanted) {
    while (!queue_.empty()) {
      const Var var = queue_.least() ^ reversal_;
      dequeue(var);
      if (is_wanted(var)) return var;
    }
    return kNone;
  }

 private:
  [[nodiscard]] bool is_queued(Var var) const { return queue_.has(var ^ reversal_); }
  // The bits of doubles that are not negative are ordered as their values are.
  void place(Var var) {
    assert(scores_[var] >= 0);
    queue_.set(var ^ reversal_, MinTree::kGone - 1 - std::bit_cast<std::uint64_t>(scores_[var]));
  }

  std::vector<double> scores_;
  double unit_ = 1;
  double increment_ = 1;
  MinTree queue_;
  Var reversal_ = 0;  // The bits in which a variable differs from its index in the queue.
};

}  // namespace sumout
