// Working bottom-up, a diagram carries rows that no model uses. A clause can rule them out before its own turn comes.
#pragma once

#include "plan/order_search.hpp"

namespace sumout {

// Multiplies every clause, the implied ones too, into the lowest steps of at least `least_width` variables that have
// all of its own. No step gets wider. The plan has no slices.
Planned with_pruning(const Planned& planned, const Lists<Lit>& implied, std::uint32_t least_width, Ticks& ticks);

}  // namespace sumout
