// Follows a plan on tables whose rows are gates, and so makes a circuit.
#pragma once

#include "formula/circuit.hpp"
#include "plan/order_search.hpp"

namespace sumout {

// The cost of a row that is a gate: its ticks as a multiple of those for a double, and its bytes.
constexpr double kTicksForAGateRow = 60;
constexpr double kBytesForAGateRow = 100;

// The plan has no slices. A link of its chains is left out of the circuit, so a sum at a link is no decision.
Circuit circuit_on_tables(const Planned& planned, Budget& budget);

}  // namespace sumout
