// What counting a formula gives.
#pragma once

#include <algorithm>
#include <set>
#include <string_view>

#include "execute/table_steps.hpp"

namespace sumout {

struct Outcome {
  Tally tally{1};
  std::uint32_t width = 0;
  std::set<std::string_view> engines;

  // Takes in the outcome of an independent part, all but its value.
  void note(const Outcome& part) {
    tally.roundings += part.tally.roundings;
    width = std::max(width, part.width);
    engines.insert(part.engines.begin(), part.engines.end());
  }
};

}  // namespace sumout
