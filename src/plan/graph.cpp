#include "plan/graph.hpp"

namespace sumout {

std::vector<std::uint32_t> places(std::span<const Var> order) {
  std::vector<std::uint32_t> result(order.size());
  for (std::uint32_t place = 0; place < order.size(); ++place) result[order[place]] = place;
  return result;
}

std::vector<std::uint32_t> places_of(std::span<const Var> vertices, std::span<const std::uint32_t> place) {
  std::vector<std::uint32_t> result(vertices.size());
  std::ranges::transform(vertices, result.begin(), [&](Var vertex) { return place[vertex]; });
  return result;
}

Graph graph_of_cliques(Var vertices, const Lists<Var>& cliques, Ticks& ticks) {
  const auto memberships = Lists<std::uint32_t>::grouped(vertices, [&](auto put) {
    for (std::uint32_t clique = 0; clique < cliques.size(); ++clique) {
      for (const Var member : cliques[clique]) put(member, clique);
    }
  });
  Graph graph;
  Reservation memory(ticks.budget());
  std::vector<Var> seen_by(vertices, kNone);
  for (Var vertex = 0; vertex < vertices; ++vertex) {
    seen_by[vertex] = vertex;
    for (const std::uint32_t clique : memberships[vertex]) {
      ticks.spend(10 + 2 * cliques[clique].size());
      for (const Var other : cliques[clique]) {
        if (std::exchange(seen_by[other], vertex) != vertex) graph.push(other);
      }
    }
    graph.close();
    if (graph.items().size() > UINT32_MAX / 2) ticks.budget().out_of_memory();
    if (vertex % 64 == 63) memory.resize(2 * graph.items().size_bytes());
  }
  return graph;
}

Lists<Var> scopes(const Formula& formula) {
  Lists<Var> result;
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    for (const Lit lit : formula.factor(factor)) result.push(lit.var());
    result.close();
  }
  return result;
}

Graph primal_graph(const Formula& formula, Ticks& ticks) {
  return graph_of_cliques(formula.variables(), scopes(formula), ticks);
}

bool has_small_primal_graph(const Formula& formula) {
  constexpr double kFreeEdges = 1e6;
  constexpr double kEdgesPerLiteral = 100;
  double edges = 0;
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    const auto length = static_cast<double>(formula.factor(factor).size());
    edges += formula.kind_of(factor) == FactorKind::table ? 0 : length * length;
  }
  return edges < kFreeEdges + kEdgesPerLiteral * static_cast<double>(formula.literals());
}

}  // namespace sumout
