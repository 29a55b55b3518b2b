// Keeps the outlook's bounds on a count up to date. No weight is negative or complex.
#pragma once

#include "plan/graph.hpp"

namespace sumout {

class BoundKeeper {
 public:
  // A component that is not counted yet.
  struct Open {
    std::shared_ptr<const Formula> formula;
    Ordering order{};  // A good one, if one is known.
  };

  explicit BoundKeeper(Budget& budget) : budget_(budget) {}

  // Whether the count is long enough to be worth bounding, and has gone on noticeably since the last update.
  [[nodiscard]] bool is_due(double spent) const;
  // It says so each time that the ticks spent have doubled.
  bool should_relax(double spent);
  // Bounds on each component, by relaxed plans. Any thread may call it.
  [[nodiscard]] std::vector<LogBounds> relax(std::span<const Open> open, double spent) const;
  void update(const LogBounds& of_count, double spent);

 private:
  Budget& budget_;
  double updated_at_ = 0;
  double relaxed_at_ = 0;
};

}  // namespace sumout
