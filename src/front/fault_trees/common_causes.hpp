// Common-cause groups, as independent basic events.
#pragma once

#include "front/fault_trees/terms.hpp"

namespace sumout::mef {

// Adds a basic event, named like "[PumpA PumpB]", for each set of members that can fail from one cause. Each member
// becomes the gate that says whether one of its sets has failed.
void add_common_causes(const Element& group, Terms& terms);

}  // namespace sumout::mef
