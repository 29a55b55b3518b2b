// Searches the elimination tree from the top, and prunes by the relaxation's bounds (after Marinescu and Dechter 2009).
#pragma once

#include "method/branching/relaxation.hpp"

namespace sumout::maximising {

enum class Verdict { improved, cannot_improve, unknown };

// Looks for the best assignment, if its logarithm is above `to_beat`. If it has `improved`, `states` has that
// assignment for the maximised variables. The verdict is `unknown` if the ticks or the memory run out, or the tree is
// too deep.
Verdict search_tree(const Relaxation& relaxation, double to_beat, std::span<State> states, Ticks& ticks);

}  // namespace sumout::maximising
