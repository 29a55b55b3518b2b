// Search without learning, components or a cache, for formulas so small that setting those up would be most of the
// work.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/weights.hpp"

namespace sumout::search {

// The count with its scale, 64 assignments at a time. Empty unless the formula is tiny, of clauses over shown
// variables, and has few models.
std::optional<RoundedCount> list_models(const Formula& formula, Arithmetic arithmetic, Budget& budget);

}  // namespace sumout::search
