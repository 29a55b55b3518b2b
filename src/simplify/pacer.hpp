// Keeps the time limit in a pass over a formula whose ticks are paid in advance.
#pragma once

#include <cstddef>

#include "number/meter.hpp"

namespace sumout {

class Pacer {
 public:
  // Throws Stopped at the limits of the current call.
  void pass(std::size_t literals) {
    unchecked_ += literals + 1;
    if (unchecked_ < kLiteralsBetweenChecks) return;
    unchecked_ = 0;
    check_meter();
  }

 private:
  static constexpr std::size_t kLiteralsBetweenChecks = 1 << 16;
  std::size_t unchecked_ = 0;
};

}  // namespace sumout
