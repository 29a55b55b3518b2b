// Two sides grow from a pair of vertices. A maximum flow between them gives a smallest cut; the smaller side then takes
// all up to its cut and one vertex of it, so the cuts become larger and more even. Each vertex is an entry node and an
// exit node, joined by an arc of capacity 1. The second side sees every arc reversed, and the two nodes swapped.
#include "plan/flow_cut.hpp"

#include <algorithm>
#include <cmath>

namespace sumout {
namespace {

std::vector<std::int32_t> distances(const Graph& graph, Var from) {
  std::vector<std::int32_t> distance(graph.size(), -1);
  distance[from] = 0;
  std::vector<Var> queue{from};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const Var other : graph[queue[next]]) {
      if (distance[other] >= 0) continue;
      distance[other] = distance[queue[next]] + 1;
      queue.push_back(other);
    }
  }
  return distance;
}

class Cutter {
 public:
  Cutter(const Graph& graph, Ticks& ticks) : graph_(graph), ticks_(ticks) {
    const auto add_arc = [&](std::uint32_t from, std::uint32_t to, std::int8_t capacity) {
      head_.insert(head_.end(), {to, from});
      capacity_.insert(capacity_.end(), {capacity, 0});
    };
    for (Var vertex = 0; vertex < graph.size(); ++vertex) {
      add_arc(near(0, vertex), far(0, vertex), 1);
      for (const Var other : graph[vertex]) add_arc(far(0, vertex), near(0, other), 2);  // More than can flow.
    }
    arcs_ = Lists<std::uint32_t>::grouped(2 * std::size_t{graph.size()}, [&](auto put) {
      for (std::uint32_t arc = 0; arc < head_.size(); ++arc) put(head_[arc ^ 1], arc);
    });
    ticks.spend(2000 + 15 * head_.size());
  }

  // Calls `found(cut, vertices on the smaller side)` for ever more even cuts, while it returns true.
  template <class Found>
  void run(std::array<Var, 2> ends, Found found) {
    room_ = capacity_;
    for (const std::uint32_t side : {0, 1}) {
      sides_[side] = Side(graph_, ends[side]);
      add_source(side, near(side, ends[side]));
    }
    if (!can_pierce(0, ends[0])) return;
    add_source(1, far(1, ends[1]));
    add_source(0, far(0, ends[0]));
    saturate(0);
    while (!ticks_.exhausted()) {
      const std::uint32_t side = sides_[0].nodes.size() <= sides_[1].nodes.size() ? 0 : 1;
      Side& own = sides_[side];
      for (; own.sources < own.nodes.size(); ++own.sources) {
        const std::uint32_t node = own.nodes[own.sources];
        own.is_source[node] = 1;
        if (node == near(side, node / 2)) own.cut.push_back(node / 2);
      }
      std::erase_if(own.cut, [&](Var vertex) { return own.came_by[far(side, vertex)] != kNone; });
      const std::size_t inside = (own.nodes.size() - own.cut.size()) / 2;
      if (!found(own.cut, std::min(inside, graph_.size() - inside - own.cut.size()))) return;
      const Var pierced = choose_pierced(side);
      if (pierced == kNone) return;
      add_source(side, far(side, pierced));
      saturate(side);
    }
  }

 private:
  static constexpr std::uint32_t kSource = kNone - 1;

  struct Side {
    Side() = default;
    Side(const Graph& graph, Var end)
        : distance(distances(graph, end)),
          came_by(2 * std::size_t{graph.size()}, kNone),
          is_source(came_by.size(), 0) {}

    std::vector<std::int32_t> distance;
    // The nodes that it reaches, in the order of their discovery. The sources come first.
    std::vector<std::uint32_t> nodes;
    std::size_t sources = 0;
    std::vector<std::uint32_t> came_by;  // By node: the arc, or kNone if not reached.
    std::vector<std::uint8_t> is_source;
    std::vector<Var> cut;
    std::vector<std::uint32_t> pierced;  // The sources from which flow can still leave.
  };

  static std::uint32_t near(std::uint32_t side, Var vertex) { return 2 * vertex + side; }
  static std::uint32_t far(std::uint32_t side, Var vertex) { return 2 * vertex + 1 - side; }

  // Makes the node a source. Every node that the side has reached must be one already.
  void add_source(std::uint32_t side, std::uint32_t node) {
    Side& own = sides_[side];
    assert(own.came_by[node] == kNone);
    own.nodes.push_back(node);
    own.came_by[node] = kSource;
    own.is_source[node] = 1;
    own.pierced.push_back(node);
    own.sources = own.nodes.size();
  }

  // Goes on with the side's search. Returns a source of the other side if it meets one.
  std::uint32_t explore(std::uint32_t side, std::span<const std::uint32_t> starts) {
    Side& own = sides_[side];
    std::size_t explored = own.nodes.size();
    for (std::size_t start = 0; start < starts.size() || explored < own.nodes.size();) {
      const std::uint32_t node = start < starts.size() ? starts[start++] : own.nodes[explored++];
      ticks_.spend(10 + 4 * arcs_[node].size());
      for (const std::uint32_t arc : arcs_[node]) {
        const std::uint32_t to = head_[arc];
        if (room_[arc ^ side] == 0 || own.came_by[to] != kNone) continue;
        own.came_by[to] = arc;
        own.nodes.push_back(to);
        if (sides_[1 - side].is_source[to] != 0) return to;
      }
    }
    return kNone;
  }

  void forget_search(Side& side) {
    for (; side.nodes.size() > side.sources; side.nodes.pop_back()) side.came_by[side.nodes.back()] = kNone;
  }

  // Augments the flow until it is a maximum one. Only the newest source can send more.
  void saturate(std::uint32_t side) {
    Side& own = sides_[side];
    bool grew = false;
    for (std::uint32_t node = 0; (node = explore(side, std::span(own.pierced).last(1))) != kNone; grew = true) {
      for (; own.came_by[node] != kSource; node = head_[own.came_by[node] ^ 1]) {
        assert(room_[own.came_by[node] ^ side] > 0);
        --room_[own.came_by[node] ^ side];
        ++room_[own.came_by[node] ^ side ^ 1];
      }
      forget_search(own);
    }
    if (!grew) return;
    forget_search(sides_[1 - side]);
    explore(1 - side, sides_[1 - side].pierced);
  }

  // The sides must not touch, or no cut would part them.
  [[nodiscard]] bool can_pierce(std::uint32_t side, Var vertex) const {
    const std::vector<std::uint8_t>& theirs = sides_[1 - side].is_source;
    return theirs[far(side, vertex)] == 0 && std::ranges::none_of(graph_[vertex], [&](Var other) {
             return theirs[near(side, other)] != 0 || sides_[1 - side].distance[other] == 0;
           });
  }

  // Chooses the vertex of the cut that the side takes next: one that adds no flow if possible, and deep on this side.
  Var choose_pierced(std::uint32_t side) {
    const Side& other = sides_[1 - side];
    Var best = kNone;
    std::pair<bool, std::int32_t> best_merit;
    ticks_.spend(100 + 20 * sides_[side].cut.size());
    for (const Var vertex : sides_[side].cut) {
      const std::pair merit(other.came_by[far(side, vertex)] == kNone,
                            other.distance[vertex] - sides_[side].distance[vertex]);
      if ((best == kNone || merit > best_merit) && can_pierce(side, vertex))
        std::tie(best, best_merit) = std::pair(vertex, merit);
    }
    return best;
  }

  const Graph& graph_;
  Ticks& ticks_;
  std::vector<std::uint32_t> head_;  // By arc. An arc and its reverse differ in the lowest bit.
  std::vector<std::int8_t> capacity_;
  std::vector<std::int8_t> room_;
  Lists<std::uint32_t> arcs_;  // By node.
  std::array<Side, 2> sides_;
};

}  // namespace

std::vector<Var> flow_cut(const Graph& graph, double least_share, Random& random, Ticks& ticks) {
  constexpr int kPairs = 3;
  Cutter cutter(graph, ticks);
  const double vertices = graph.size();
  std::vector<Var> best;
  double best_cost = HUGE_VAL;
  for (int pair = 0; pair < kPairs; ++pair) {
    const Var start = random.below(graph.size());
    const std::vector<std::int32_t> distance = distances(graph, start);
    const Var end = pair == 0 ? static_cast<Var>(std::ranges::max_element(distance) - distance.begin())
                              : random.below(graph.size());
    ticks.spend(1000 + 12 * graph.items().size());
    if (distance[end] < 2) continue;
    cutter.run({start, end}, [&](const std::vector<Var>& cut, std::size_t smaller_side) {
      const auto side = static_cast<double>(smaller_side);
      const auto size = static_cast<double>(cut.size());
      const double cost = size / side * std::max(1.0, least_share * vertices / side);
      if (cost < best_cost) std::tie(best, best_cost) = std::pair(cut, cost);
      return size / (vertices / 2) < best_cost;
    });
  }
  return best;
}

}  // namespace sumout
