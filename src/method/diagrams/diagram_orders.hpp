// Orders of all variables for decision diagrams, the top one first. None is best for most formulas.
#pragma once

#include "plan/order_search.hpp"

namespace sumout {

enum class DiagramOrder : std::uint8_t {
  cardinality,  // Maximum cardinality search, which keeps neighbours close. The plan's order breaks its ties.
  given,        // The user's numbering, which often follows the time steps or layers of what was encoded.
  cardinality_reversed,
  given_reversed,
  centred,  // The first, with each variable moved to the centre of its factors, again and again.
};
constexpr std::size_t kDiagramOrders = 5;

// The variables from `given_variables` on are links of chains, and have no number of the user's.
Ordering diagram_order(DiagramOrder kind, const Planned& planned, Var given_variables, Ticks& ticks);

}  // namespace sumout
