// Reduced, ordered decision diagrams with weights on their edges. Functions that differ by a factor share a node, so a
// product of literal weights is a chain, where numbers at the leaves would make it a tree.
#pragma once

#include "diagram/array.hpp"
#include "number/number.hpp"

namespace sumout::diagram {

// The index of a node in its forest. The first two are the leaves.
using Edge = std::uint32_t;
// A place in the diagram order, 0 at the top; never a Var.
enum class Level : std::uint32_t {};

constexpr Edge kZero = 0;
constexpr Edge kOne = 1;
constexpr Level kLeafLevel{UINT32_MAX};

struct Node {
  Edge low;
  Edge high;
};

// The nodes of one level: those from `first` up to the next layer's.
struct Layer {
  Level level;
  Edge first;
};

// The weights of a node's two edges, with their common factor taken out.
struct Ratio {
  Number low = 1;
  Number high = 1;
  bool operator==(const Ratio&) const = default;
};

// Distinct nodes, in layers from the bottom up. Where an edge goes to kZero, both weights of its node are 1.
struct Forest {
  explicit Forest(Budget& budget);

  [[nodiscard]] bool is_weighted() const { return !quotients.empty() || !ratios.empty(); }
  [[nodiscard]] Level level_of(Edge edge) const;
  [[nodiscard]] Edge branch(Edge edge, bool value) const { return value ? nodes[edge].high : nodes[edge].low; }
  [[nodiscard]] Number weight(Edge edge, bool value) const;
  [[nodiscard]] std::uint64_t bytes() const;

  Array<Node> nodes;
  Array<Layer> layers;
  // By node, in one of two forms. Both are empty if every weight is 1.
  Array<Wide> quotients;  // The high edge's weight, where the low edge's is 1.
  Array<Ratio> ratios;
  Reservation boxes;  // What the ratios point to.
};

// A weight times the function of a node, which reaches all nodes of the forest. It is 0 just if the root is kZero.
struct Diagram {
  std::shared_ptr<const Forest> forest;
  Edge root = kZero;
  Number weight = 1;

  // The leaves included.
  [[nodiscard]] std::size_t size() const { return forest->nodes.size(); }
  [[nodiscard]] std::uint32_t depth() const { return forest->layers.size(); }
};

}  // namespace sumout::diagram
