// A long clause is a clique in the primal graph, but needs only one bit of state: "satisfied so far". So does an XOR.
#pragma once

#include "plan/graph.hpp"

namespace sumout {

// The graph in which each factor of more than `longest` literals, unless it is a table, is a vertex. That is numbered
// after the variables, and adjacent to its own. Other factors are cliques.
Graph incidence_graph(const Formula& formula, std::size_t longest, Ticks& ticks);

// The quantifiers of that graph's vertices.
std::vector<Quantifier> incidence_quantifiers(const Formula& formula, std::size_t longest);

// The same count, with each clause and XOR of more than `longest` literals cut into a chain of short ones. The links
// are new variables, numbered last, that the literals before them define. Literals enter a chain in order of `place`:
// along a post-order of a plan for the incidence graph, a chain crosses the border of any subtree at most twice.
Formula with_chains(const Formula& formula, std::size_t longest, std::span<const std::uint32_t> place);

// Adds to the places of the other variables those of the links. Each takes that of the last literal that it reads.
void place_links(const Formula& chained, std::vector<std::uint32_t>& place);

// The same count without XORs. Long XORs are cut into chains first.
Formula without_xors(const Formula& formula, std::span<const std::uint32_t> place);

}  // namespace sumout
