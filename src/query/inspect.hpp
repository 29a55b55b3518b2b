// Questions about a formula that count nothing.
#pragma once

#include <string>

#include "plan/plan.hpp"
#include "sumout/options.hpp"
#include "sumout/problem.hpp"

namespace sumout {

// What a count would do.
struct Forecast {
  struct Size {
    std::size_t variables = 0;
    std::size_t clauses = 0;
    std::uint32_t width = 0;
  };
  Size before;  // Before and after simplifying.
  Size after;
  std::string engine;
  std::size_t sliced = 0;
  // Both are for tables on one thread, whichever engine is named, since only that cost can be predicted.
  double seconds = 0;
  double bytes = 0;
};

Forecast forecast(const Problem& problem, const Options& options);

// A plan for the formula exactly as it was given, which is what a plan file describes.
Plan plan_as_given(const Problem& problem, const Options& options);

// A simpler formula with the same count, in the competition's dialect and without XORs.
std::string simplified_text(const Problem& problem, const Options& options);

}  // namespace sumout
