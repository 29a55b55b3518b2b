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

  // Throws Stopped at the budget's limits.
  void spend(std::size_t ticks) {
    spent_ += static_cast<std::int64_t>(ticks);
    if (spent_ >= next_check_) {
      next_check_ = spent_ + 1'000'000;
      budget_.check();
    }
  }
  [[nodiscard]] bool exhausted() const { return spent_ >= limit_; }
  // Records that some of the work was given up for want of ticks, though some are left.
  void note_shortage() { short_ = true; }
  [[nodiscard]] bool was_enough() const { return !short_ && !exhausted(); }
  [[nodiscard]] double spent() const { return static_cast<double>(spent_); }
  [[nodiscard]] double left() const { return exhausted() ? 0 : static_cast<double>(limit_ - spent_); }
  [[nodiscard]] const Tuning& tuning() const { return budget_.tuning(); }
  [[nodiscard]] Budget& budget() const { return budget_; }

 private:
  Budget& budget_;
  std::int64_t limit_;
  std::int64_t spent_ = 0;
  bool short_ = false;
  std::int64_t next_check_ = 1'000'000;
};

}  // namespace sumout
