// Chooses a variable to split a formula on, by the planned cost of both branches.
#pragma once

#include <array>
#include <cmath>

#include "plan/order_search.hpp"

namespace sumout {

struct Split {
  Var var = kNone;                                  // kNone if no shown variable is in a wide step.
  std::array<double, 2> ticks{HUGE_VAL, HUGE_VAL};  // On tables, for its values false and true.
};

// It looks at more variables if the arithmetic makes the tables so many times dearer.
Split choose_split(const Planned& planned, const Lists<Lit>& implied, double dearness, Ticks& ticks);

}  // namespace sumout
