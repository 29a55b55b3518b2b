// Elimination orders that take the cheapest vertex next.
#pragma once

#include <optional>

#include "base/random.hpp"
#include "plan/graph.hpp"

namespace sumout {

enum class Greed { min_degree, min_fill };

// A cheap order that always exists: min-degree while the ticks last, and then by degree. Paths are eliminated in a
// balanced way, which keeps exact numbers short until the last steps. Hidden vertices come first.
Ordering quick_order(const Graph& graph, std::span<const Quantifier> quantifiers, Ticks& ticks);

// With random ties. Empty once the rows of its steps exceed `most_rows`, or the ticks run out.
std::optional<Ordering> greedy_order(const Graph& graph, std::span<const Quantifier> quantifiers, Greed greed,
                                     double most_rows, Random& random, Ticks& ticks);

// What is left of a graph once the vertices whose elimination cannot hurt are gone.
struct Core {
  Ordering eliminated;
  std::vector<Var> vertices;  // Each core vertex's number in the whole graph.
  std::vector<Quantifier> quantifiers;
  Graph graph;

  // An order of the whole graph from one of the core.
  [[nodiscard]] Ordering extend(std::span<const Var> core_order) const;
  // And the other way.
  [[nodiscard]] Ordering restrict(std::span<const Var> order) const;
};

Core find_core(const Graph& graph, std::span<const Quantifier> quantifiers, Ticks& ticks);

}  // namespace sumout
