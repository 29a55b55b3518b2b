// Search without learning, components or a cache, for formulas so small that setting those up would be most of the
// work.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/weights.hpp"

namespace sumout::search {

// Whether the formula is tiny, of clauses over shown variables, and likely to have few models.
bool is_worth_listing(const Formula& formula);

// Its count under the weights, 64 assignments at a time, or nothing if the ticks run out.
std::optional<Number> list_models(const Formula& formula, const Weights& weights, Ticks& ticks);

}  // namespace sumout::search
