// The limits that the reading of one input runs under.
#pragma once

#include <cstdint>

#include "control/budget.hpp"
#include "sumout/error.hpp"
#include "sumout/problem.hpp"

namespace sumout {

class Intake {
 public:
  explicit Intake(const ReadOptions& reading) : options_(limits_of(reading)), budget_(options_), kept_(budget_) {}

  [[nodiscard]] Budget& budget() { return budget_; }

  // A parser calls this before it keeps so many more bytes. Throws Stopped at either limit.
  void keep(std::uint64_t bytes) {
    unreserved_ += bytes;
    if (unreserved_ < kStepBytes) return;
    budget_.check();
    kept_.resize(kept_.bytes() + std::exchange(unreserved_, 0));
  }
  // Like keep(), for bytes in a vector that grows, which holds them twice while it moves.
  void keep_growing(std::uint64_t bytes) { keep(2 * bytes); }

 private:
  static constexpr std::uint64_t kStepBytes = 64 << 10;

  static Options limits_of(const ReadOptions& reading) {
    if (!(reading.timeout >= 0)) throw UsageError("the timeout must be a number of seconds, and not negative");
    Options options;
    options.timeout = reading.timeout;
    options.memory = reading.memory;
    options.cancel = reading.cancel;
    return options;
  }

  Options options_;
  Budget budget_;
  Reservation kept_;
  std::uint64_t unreserved_ = 0;
};

}  // namespace sumout
