// The graphs that plans are made on.
#pragma once

#include <span>
#include <vector>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

// Each vertex's neighbours, without loops or repeats.
using Graph = Lists<Var>;

// An order of all vertices.
using Ordering = std::vector<Var>;

// Each vertex's place in the order.
std::vector<std::uint32_t> places(std::span<const Var> order);

// The places of just these vertices.
std::vector<std::uint32_t> places_of(std::span<const Var> vertices, std::span<const std::uint32_t> place);

// The graph in which the members of each list are pairwise adjacent.
Graph graph_of_cliques(Var vertices, const Lists<Var>& cliques, Ticks& ticks);

// The variables of each factor.
Lists<Var> scopes(const Formula& formula);

// Two variables are adjacent if they share a factor.
Graph primal_graph(const Formula& formula, Ticks& ticks);

// False if long clauses would make the primal graph far larger than the formula.
bool has_small_primal_graph(const Formula& formula);

}  // namespace sumout
