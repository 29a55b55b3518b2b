// Finds the fastest way to count, by giving the preparation and the engines turns.
#pragma once

#include "execute/contenders.hpp"

namespace sumout {

// Empty if the part was replaced by simpler ones, or the ticks ran out.
std::optional<Winner> race(Preparation& preparation, const Context& context);

// A plan for a tabular formula. While the tables look dear, `rival` gets growing turns to count the formula as clauses;
// once it says that it has finished, there is no plan.
std::optional<Planned> race_tabular(const Formula& formula, const Context& context,
                                    const std::function<bool(Ticks&)>& rival);

}  // namespace sumout
