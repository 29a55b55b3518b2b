// The joint table of a few variables of a network, from one walk up a plan that removes them last.
#pragma once

#include <optional>

#include "control/context.hpp"
#include "formula/formula.hpp"
#include "number/rounded_count.hpp"

namespace sumout {

// For each assignment to the variables, the first fastest, the count without the formula's scale. Empty if no plan is
// found that fits the memory and takes less than about a minute.
std::optional<std::vector<RoundedCount>> joint_on_tables(Formula formula, std::span<const Var> vars,
                                                         const Context& context);

}  // namespace sumout
