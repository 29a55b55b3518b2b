// Counted work.
#pragma once

#include "control/budget.hpp"

namespace sumout {

// An allowance of counted work. A tick is meant to take about a nanosecond, but choices depend on ticks alone and never
// on the clock, so a run repeats exactly.
class Ticks {
 public:
  static constexpr double kUnlimited = 4e18;

  explicit Ticks(Budget& budget, double limit = kUnlimited)
      : budget_(budget), limit_(static_cast<std::int64_t>(limit < kUnlimited ? limit : kUnlimited)) {}
  // For work that shares out time and need not repeat: each nanosecond from now on is at least a tick.
  static Ticks by_clock(Budget& budget, double limit) {
    Ticks ticks(budget, limit);
    ticks.started_ = budget.seconds();
    return ticks;
  }

  // Throws Stopped at the budget's limits.
  void spend(std::size_t ticks) {
    spent_ += static_cast<std::int64_t>(ticks);
    if (spent_ >= next_check_) {
      spent_ = std::max(spent_, nanoseconds());
      next_check_ = spent_ + 1'000'000;
      budget_.check();
    }
  }
  [[nodiscard]] bool exhausted() const { return spent_ >= limit_; }
  // Whether the clock has passed the limit of by_clock(), for a library that cannot spend ticks while it works.
  [[nodiscard]] bool is_late() const { return nanoseconds() > limit_; }
  // Records that some of the work was given up for want of ticks, though some are left.
  void note_shortage() { short_ = true; }
  [[nodiscard]] bool was_enough() const { return !short_ && !exhausted(); }
  [[nodiscard]] double spent() const { return static_cast<double>(spent_); }
  [[nodiscard]] double left() const { return exhausted() ? 0 : static_cast<double>(limit_ - spent_); }
  [[nodiscard]] const Tuning& tuning() const { return budget_.tuning(); }
  [[nodiscard]] Budget& budget() const { return budget_; }

 private:
  [[nodiscard]] std::int64_t nanoseconds() const {
    return started_ < 0 ? 0 : static_cast<std::int64_t>(1e9 * (budget_.seconds() - started_));
  }

  Budget& budget_;
  std::int64_t limit_;
  std::int64_t spent_ = 0;
  bool short_ = false;
  std::int64_t next_check_ = 1'000'000;
  double started_ = -1;  // In the budget's seconds, if the clock counts.
};

}  // namespace sumout
