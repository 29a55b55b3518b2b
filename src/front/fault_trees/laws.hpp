// Failure laws: the probability that a component is unavailable at some time. All throw NoValue.
#pragma once

#include "front/fault_trees/operators.hpp"

namespace sumout::mef {

// The rate and the time.
Number exponential_law(Arguments x);
// The probability of failing on demand, the rates of failure and of repair, and the time.
Number general_life_law(Arguments x);
// The scale, the shape, the time at which wear starts, and the time.
Number weibull_law(Arguments x);
// Four, five or eleven arguments, in the format's order.
Number periodic_test_law(Arguments x);

}  // namespace sumout::mef
