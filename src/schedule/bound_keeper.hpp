// Keeps the outlook's bounds on a count up to date. No weight is negative or complex.
#pragma once

#include <functional>

#include "plan/graph.hpp"

namespace sumout {

class BoundKeeper {
 public:
  // A component that is not counted yet.
  struct Open {
    const Formula& formula;
    LogBounds& bounds;
    std::function<Ordering()> order{};  // Gives a good one, if one is known.
  };

  explicit BoundKeeper(Budget& budget) : budget_(budget) {}

  // Whether the count is long enough to be worth bounding, and has gone on noticeably since the last update.
  [[nodiscard]] bool is_due(double spent) const;
  // The count is the product of `known` and the open components' counts. Their bounds are narrowed by relaxed plans
  // each time that the ticks spent have doubled.
  void update(LogBounds known, std::span<const Open> open, double spent);

 private:
  void relax(std::span<const Open> open, double spent);

  Budget& budget_;
  double updated_at_ = 0;
  double relaxed_at_ = 0;
};

}  // namespace sumout
