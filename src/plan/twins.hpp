// *Twins* are literals that exclude the same others. Those others need only one bit of them: "some twin is true".
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

// The same count, with a new variable for that bit of each set of twins. It takes their place in their binary clauses,
// and may in turn be a twin. Nothing unless a good part of all clauses goes.
std::optional<Formula> with_twins_joined(const Formula& formula, Ticks& ticks);

}  // namespace sumout
