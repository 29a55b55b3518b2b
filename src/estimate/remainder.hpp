// Counts what is easy of a formula, and keeps the rest as the simplifier and the planner have left it.
#pragma once

#include "evaluate/counted.hpp"
#include "plan/graph.hpp"

namespace sumout {

// The count is that of the easy components times that of the hard ones.
struct Remainder {
  Counted easy;  // It includes the scale.
  Formula hard;  // All hard components together. It has no variable if there are none.
  Lists<Lit> implied;
  Ordering order;
  LogBounds bounds{0, 0};  // On the hard components' count.
};

// It takes about so many ticks or nanoseconds, whichever run out first. No weight is negative or complex.
Remainder count_easy_parts(Formula formula, const Context& context, double ticks);

}  // namespace sumout
