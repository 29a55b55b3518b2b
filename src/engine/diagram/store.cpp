#include "engine/diagram/store.hpp"

namespace sumout::diagram {

Store::Store(const Number& one, Budget& budget) : nodes_(budget), leaves_(budget), boxes_(budget) {
  leaves_.find_or_add(0);
  leaves_.find_or_add(one);
}

Edge Store::leaf(const Number& value) {
  if (value.is_zero()) return kZero;
  if (value.is_one()) return kOne;
  const std::uint32_t before = leaves_.size();
  const std::uint32_t index = leaves_.find_or_add(value);
  if (index == before && value.is_boxed()) boxes_.resize(boxes_.bytes() + value.boxed_bytes());
  return Edge{index | kLeafBit};
}

std::size_t Store::count_nodes(Edge root) {
  counted_.resize(nodes_.size());
  std::vector<Edge> found;
  const auto visit = [&](Edge edge) {
    if (is_leaf(edge) || counted_[index_of(edge)]) return;
    counted_[index_of(edge)] = true;
    found.push_back(edge);
  };
  visit(root);
  for (std::size_t next = 0; next < found.size();) {
    const Node& node = (*this)[found[next++]];
    visit(node.low);
    visit(node.high);
  }
  for (const Edge edge : found) counted_[index_of(edge)] = false;
  return found.size();
}

void Store::collect(std::span<Edge> roots) {
  // First 1 for live and 0 for dead, then the new index.
  std::vector<std::uint32_t> node_fate(nodes_.size());
  std::vector<std::uint32_t> leaf_fate(leaves_.size());
  const auto fate = [&](Edge edge) -> std::uint32_t& { return (is_leaf(edge) ? leaf_fate : node_fate)[index_of(edge)]; };
  fate(kZero) = fate(kOne) = 1;
  for (const Edge root : roots) fate(root) = 1;
  for (std::uint32_t i = nodes_.size(); i-- > 0;) {
    if (node_fate[i] != 0) fate(nodes_[i].low) = fate(nodes_[i].high) = 1;
  }

  leaves_.rewrite([&](std::vector<Number>& leaves) {
    std::uint32_t kept = 0;
    std::uint64_t boxed = 0;
    for (std::size_t i = 0; i < leaves.size(); ++i) {
      if (leaf_fate[i] == 0) continue;
      leaf_fate[i] = kept | kLeafBit;
      boxed += leaves[i].boxed_bytes();
      std::swap(leaves[kept++], leaves[i]);
    }
    leaves.resize(kept);
    boxes_.resize(boxed);
  });
  nodes_.rewrite([&](std::vector<Node>& nodes) {
    std::uint32_t kept = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (node_fate[i] == 0) continue;
      node_fate[i] = kept;
      nodes[kept++] = {nodes[i].level, Edge{fate(nodes[i].low)}, Edge{fate(nodes[i].high)}};
    }
    nodes.resize(kept);
  });
  for (Edge& root : roots) root = Edge{fate(root)};
}

}  // namespace sumout::diagram
