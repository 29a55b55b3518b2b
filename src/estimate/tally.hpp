// The mean of independent estimates, and what their spread says about it. All values are natural logarithms.
#pragma once

#include <cmath>
#include <cstdint>

namespace sumout {

class Tally {
 public:
  // Adds an estimate that was made from so many samples.
  void add(double log, std::uint64_t samples);

  [[nodiscard]] std::uint64_t runs() const { return runs_; }
  [[nodiscard]] std::uint64_t samples() const { return samples_; }
  [[nodiscard]] double mean() const;
  // The estimates' standard deviation over their mean. Infinite if that cannot be told.
  [[nodiscard]] double spread() const;
  // Half the length of a 95% confidence interval around mean().
  [[nodiscard]] double margin() const;
  // False if there are few estimates, or a few dominate.
  [[nodiscard]] bool is_reliable() const;

 private:
  std::uint64_t runs_ = 0;
  std::uint64_t samples_ = 0;
  double largest_ = -HUGE_VAL;
  double sum_ = 0;      // The sum of the estimates, each divided by the largest.
  double squares_ = 0;  // The sum of the squares of those quotients.
};

}  // namespace sumout
