// The graph is coarsened by merging neighbours, level by level, until it is small. A cut of the smallest graph is then
// carried back up, and at each level it is refined by moving single vertices.
#include "plan/multilevel_cut.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <queue>

namespace sumout {
namespace {

constexpr Var kCoarsestVertices = 60;
constexpr double kLeastShrinking = 0.9;  // A level with more than this share of the vertices ends the coarsening.
constexpr int kFirstCuts = 6;            // Tried on the coarsest graph.
constexpr std::size_t kMostVainMoves = 200;

// A vertex stands for several of the original graph, and an edge for several of its edges.
struct CoarseGraph {
  struct Edge {
    Var to;
    std::uint32_t weight;
  };
  Lists<Edge> edges;
  std::vector<std::int32_t> weights;
};

// Pairs each vertex with the free neighbour that it shares most edges with. `coarse` gets each vertex's new number.
CoarseGraph coarsened(const CoarseGraph& fine, std::int32_t most_weight, std::vector<Var>& coarse, Random& random) {
  Ordering order = numbers_below(fine.edges.size());
  random.shuffle(order);
  std::ranges::stable_sort(order, {}, [&](Var vertex) { return std::bit_width(fine.edges[vertex].size()); });
  coarse.assign(order.size(), kNone);
  std::vector<std::array<Var, 2>> pairs;
  for (const Var vertex : order) {
    if (coarse[vertex] != kNone) continue;
    CoarseGraph::Edge best{vertex, 0};
    for (const CoarseGraph::Edge& edge : fine.edges[vertex]) {
      const bool fits = coarse[edge.to] == kNone && fine.weights[vertex] + fine.weights[edge.to] <= most_weight;
      if (fits && edge.weight > best.weight) best = edge;
    }
    coarse[vertex] = coarse[best.to] = static_cast<Var>(pairs.size());
    pairs.push_back({vertex, best.to});
  }
  CoarseGraph result;
  std::vector<std::uint32_t> shared(pairs.size(), 0);
  std::vector<Var> neighbours;
  for (const std::array<Var, 2>& pair : pairs) {
    result.weights.push_back(0);
    for (const Var member : std::span(pair).first(pair[0] == pair[1] ? 1 : 2)) {
      result.weights.back() += fine.weights[member];
      for (const auto [to, weight] : fine.edges[member]) {
        if (coarse[to] == coarse[member]) continue;
        if (shared[coarse[to]] == 0) neighbours.push_back(coarse[to]);
        shared[coarse[to]] += weight;
      }
    }
    for (const Var other : neighbours) result.edges.push({other, std::exchange(shared[other], 0)});
    result.edges.close();
    neighbours.clear();
  }
  return result;
}

// Each vertex is on side 0, on side 1, or in the cut. No edge joins the two sides.
class Partition {
 public:
  static constexpr std::uint8_t kCut = 2;

  Partition(const CoarseGraph& graph, std::vector<std::uint8_t> sides, std::int32_t most_weight)
      : graph_(&graph), side_(std::move(sides)), gain_(side_.size()), most_weight_(most_weight) {
    for (Var vertex = 0; vertex < side_.size(); ++vertex) weight_[side_[vertex]] += graph.weights[vertex];
  }

  [[nodiscard]] std::uint8_t side(Var vertex) const { return side_[vertex]; }
  // Less is better: first balance within the limit, then the cut's weight, then more balance.
  [[nodiscard]] std::array<std::int32_t, 3> cost() const {
    const std::int32_t larger = std::max(weight_[0], weight_[1]);
    return {std::max(larger - most_weight_, 0), weight_[kCut], larger};
  }

  // Makes passes towards each side in turn, beginning with the lighter one, until neither helps.
  void refine(Ticks& ticks) {
    std::uint8_t to = weight_[0] < weight_[1] ? 0 : 1;
    for (int failures = 0; failures < 2; to ^= 1) failures = pass(to, ticks) ? 0 : failures + 1;
  }

 private:
  void put(Var vertex, std::uint8_t side) {
    weight_[side_[vertex]] -= graph_->weights[vertex];
    weight_[side] += graph_->weights[vertex];
    side_[vertex] = side;
  }

  // A vertex that leaves the cut for one side pulls its neighbours of the other side into the cut. The best such move
  // is made again and again, even at a loss, and those after the best state are taken back.
  bool pass(std::uint8_t to, Ticks& ticks) {
    const std::uint8_t from = to ^ 1;
    std::priority_queue<std::tuple<std::int32_t, std::uint32_t, Var>> moves;  // Among equal gains, the newest first.
    std::uint32_t offers = 0;
    const auto rate = [&](Var vertex) {
      ticks.spend(40 + 3 * graph_->edges[vertex].size());
      gain_[vertex] = graph_->weights[vertex];
      for (const auto& edge : graph_->edges[vertex])
        gain_[vertex] -= side_[edge.to] == from ? graph_->weights[edge.to] : 0;
      moves.emplace(gain_[vertex], offers++, vertex);
    };
    ticks.spend(100 + side_.size());
    for (Var vertex = 0; vertex < side_.size(); ++vertex) {
      if (side_[vertex] == kCut) rate(vertex);
    }
    const auto before = cost();
    auto best = before;
    std::vector<std::pair<Var, std::uint8_t>> since_best;
    for (std::size_t vain = 0; !moves.empty() && vain < kMostVainMoves;) {
      const auto [gain, offer, vertex] = moves.top();
      moves.pop();
      if (side_[vertex] != kCut || gain != gain_[vertex]) continue;
      if (weight_[to] + graph_->weights[vertex] > most_weight_) break;
      since_best.emplace_back(vertex, kCut);
      put(vertex, to);
      for (const auto& edge : graph_->edges[vertex]) {
        if (side_[edge.to] != from) continue;
        since_best.emplace_back(edge.to, from);
        put(edge.to, kCut);
        rate(edge.to);
        for (const auto& next : graph_->edges[edge.to]) {
          if (side_[next.to] != kCut) continue;
          moves.emplace(gain_[next.to] += graph_->weights[edge.to], offers++, next.to);
          ticks.spend(25);
        }
      }
      ++vain;
      if (!(cost() < best)) continue;
      best = cost();
      since_best.clear();
      vain = 0;
    }
    for (; !since_best.empty(); since_best.pop_back()) put(since_best.back().first, since_best.back().second);
    return best < before;
  }

  const CoarseGraph* graph_;
  std::vector<std::uint8_t> side_;
  std::vector<std::int32_t> gain_;  // Of the vertices in the cut, during a pass.
  std::array<std::int32_t, 3> weight_{};
  std::int32_t most_weight_;
};

// Refinement grows the empty side from a cut of one random vertex, until the sides are in balance.
Partition first_partition(const CoarseGraph& graph, std::int32_t most_weight, Random& random, Ticks& ticks) {
  std::optional<Partition> best;
  for (int attempt = 0; attempt < kFirstCuts; ++attempt) {
    std::vector<std::uint8_t> sides(graph.edges.size(), 1);
    sides[random.below(sides.size())] = Partition::kCut;
    Partition partition(graph, std::move(sides), most_weight);
    partition.refine(ticks);
    if (!best || partition.cost() < best->cost()) best = std::move(partition);
  }
  return std::move(*best);
}

Partition partition_of(const CoarseGraph& graph, Var all_vertices, std::int32_t most_weight, Random& random,
                       Ticks& ticks) {
  if (graph.edges.size() <= kCoarsestVertices) return first_partition(graph, most_weight, random, ticks);
  ticks.spend(100 * graph.edges.size() + 12 * graph.edges.items().size());
  std::vector<Var> coarse;
  const auto heaviest = static_cast<std::int32_t>(2 + 2 * all_vertices / kCoarsestVertices);
  const CoarseGraph smaller = coarsened(graph, heaviest, coarse, random);
  const Partition below = smaller.edges.size() > kLeastShrinking * graph.edges.size()
                              ? first_partition(smaller, most_weight, random, ticks)
                              : partition_of(smaller, all_vertices, most_weight, random, ticks);
  std::vector<std::uint8_t> sides(coarse.size());
  std::ranges::transform(coarse, sides.begin(), [&](Var vertex) { return below.side(vertex); });
  Partition partition(graph, std::move(sides), most_weight);
  partition.refine(ticks);
  return partition;
}

}  // namespace

std::vector<Var> multilevel_cut(const Graph& graph, double most_share, Random& random, Ticks& ticks) {
  CoarseGraph finest{{}, std::vector<std::int32_t>(graph.size(), 1)};
  for (const std::span<const Var> neighbours : graph) {
    for (const Var other : neighbours) finest.edges.push({other, 1});
    finest.edges.close();
  }
  const auto most_weight = static_cast<std::int32_t>(most_share * graph.size());
  const Partition partition = partition_of(finest, graph.size(), most_weight, random, ticks);
  std::vector<Var> cut;
  for (Var vertex = 0; vertex < graph.size(); ++vertex) {
    if (partition.side(vertex) == Partition::kCut) cut.push_back(vertex);
  }
  return cut;
}

}  // namespace sumout
