// What a group of hidden variables says about the shown ones, as an automaton.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/automaton.hpp"

namespace sumout {

// Of these clauses and XORs. Nothing if a diagram on the way to it is too large.
std::optional<Automaton> automaton_of_projection(const Formula& formula, std::span<const std::uint32_t> factors,
                                                 Ticks& ticks);

// Moves each layer to the place where the states are fewest.
void sift(Automaton& automaton, Ticks& ticks);

}  // namespace sumout
