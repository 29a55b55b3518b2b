// A plan seen from its centre, for working top-down.
#pragma once

#include "plan/plan.hpp"

namespace sumout {

// For each variable, how many nodes lie between the centre of its tree and the nearest product that has it. No part of
// a tree beside its centre has more than half of its variables.
std::vector<std::uint32_t> depths_from_centre(const Plan& plan, const Lists<Var>& scopes);

}  // namespace sumout
