#include "estimate/tally.hpp"

#include <algorithm>
#include <cassert>

namespace sumout {

void Tally::add(double log, std::uint64_t samples) {
  assert(log < HUGE_VAL);
  ++runs_;
  samples_ += samples;
  if (log == -HUGE_VAL) return;
  if (log > largest_) {
    const double factor = std::exp(largest_ - log);
    sum_ *= factor;
    squares_ *= factor * factor;
    largest_ = log;
  }
  const double share = std::exp(log - largest_);
  sum_ += share;
  squares_ += share * share;
}

double Tally::mean() const { return sum_ == 0 ? -HUGE_VAL : largest_ + std::log(sum_ / static_cast<double>(runs_)); }

double Tally::spread() const {
  const auto runs = static_cast<double>(runs_);
  if (runs_ < 2 || sum_ == 0) return HUGE_VAL;
  return std::sqrt(std::max(runs * squares_ / (sum_ * sum_) - 1, 0.0) * runs / (runs - 1));
}

// The interval is Student's, with a fitted quantile. The last term allows for a kind of sample that is too rare to have
// been seen, by the "rule of three".
double Tally::margin() const {
  if (spread() == HUGE_VAL) return HUGE_VAL;
  const auto freedom = static_cast<double>(runs_ - 1);
  const double quantile = 1.96 + 2.38 / freedom + 3.2 / std::pow(freedom, 2) + 5.2 / std::pow(freedom, 4);
  return quantile * spread() / std::sqrt(freedom + 1) + 3 / static_cast<double>(samples_);
}

bool Tally::is_reliable() const {
  constexpr double kLeastEffectiveRuns = 6;  // So many equal estimates would be as good.
  constexpr double kLargestShare = 0.2;      // Of one estimate in the sum.
  constexpr double kWidestSpread = 1;
  constexpr double kRunsForAnySpread = 100;
  if (sum_ == 0) return false;
  const double effective = sum_ * sum_ / squares_;
  return effective >= kLeastEffectiveRuns && 1 / sum_ <= kLargestShare &&
         (spread() <= kWidestSpread || effective >= kRunsForAnySpread);
}

}  // namespace sumout
