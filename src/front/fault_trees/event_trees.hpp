// Walks the event trees, and collects what leads to each sequence.
#pragma once

#include "front/fault_trees/terms.hpp"

namespace sumout::mef {

// Adds a target for each sequence that an initiating event can reach. A tree that no initiating event names, and that
// no sequence leads to, is walked as if it had one.
void add_sequences(Terms& terms);

}  // namespace sumout::mef
