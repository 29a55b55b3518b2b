// A count, and what the answer says about how it was found.
#pragma once

#include "control/context.hpp"
#include "number/rounded_count.hpp"

namespace sumout {

struct Counted {
  RoundedCount count{1};
  std::uint32_t width = 0;  // Of the widest plan.
  MethodNames methods{};    // The methods that have done the work.

  // Notes the width and the methods of a part that has helped to find this count, and returns the part's count.
  RoundedCount credit(const Counted& part) {
    width = std::max(width, part.width);
    methods.add(part.methods);
    return part.count;
  }
};

}  // namespace sumout
