// Proven bounds on a count. No weight is negative or complex, and the scale is left out.
#pragma once

#include "relax/relaxed_plan.hpp"

namespace sumout {

// The upper bound if no factor ruled anything out, and each row of a table were its largest. A variable that is marked
// as defined has only its heavier value.
LogBounds free_bounds(const Formula& formula);
// The free bounds, once units are propagated and the variables that gates define are marked. It takes linear time.
LogBounds gate_bounds(Formula formula, Budget& budget);

// The plan is a bounding one. The lower bound needs a model, for which a solver gets the ticks. One that it finds
// replaces `model`, which is empty or an earlier one.
LogBounds bounds_of_plan(RelaxedPlan& plan, std::vector<std::uint8_t>& model, Ticks solving);

// The bounds of a relaxed plan that takes about so many ticks, or the free bounds if the ticks or the memory do not
// suffice. The order may be empty.
LogBounds bounds_within(const Formula& formula, Ordering order, double ticks, Budget& budget);

}  // namespace sumout
