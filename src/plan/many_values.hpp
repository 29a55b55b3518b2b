// A group of k literals of which at most one is true takes 2^k rows of a table, and as one variable only k + 1.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

// The same count, with a new variable for each such group of a Boolean formula. It takes its literals' place in the
// clauses and in the linear constraints, and defines them, so they keep their weights. Nothing if the groups are too
// few to matter, or the tables that the clauses become are too large.
std::optional<Formula> with_many_values(const Formula& formula, Ticks& ticks);

}  // namespace sumout
