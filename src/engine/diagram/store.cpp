#include "engine/diagram/store.hpp"

namespace sumout::diagram {

Number normalise(Ratio& ratio) {
  if (ratio.low == ratio.high) {
    ratio.high = 1;
    return std::exchange(ratio.low, 1);
  }
  Number factor = common_factor(ratio.low, ratio.high);
  if (factor.is_one() && factor.is_exact()) return factor;
  ratio = {ratio.low == factor ? 1 : ratio.low / factor, ratio.high / factor};
  return factor;
}

Store::Store(Budget& budget) : nodes_(budget), ratios_(budget), boxes_(budget) {
  nodes_.find_or_add({kLeafLevel, kZero, kZero, 0});
  nodes_.find_or_add({kLeafLevel, kOne, kOne, 0});
  ratios_.find_or_add({1, 1});
}

Scaled Store::node(Level level, Scaled low, Scaled high) {
  assert(!low.weight.is_zero() && !high.weight.is_zero());
  if (low.edge == kZero) return {node(level, kZero, high.edge), std::move(high.weight)};
  if (high.edge == kZero) return {node(level, low.edge, kZero), std::move(low.weight)};
  Ratio ratio{std::move(low.weight), std::move(high.weight)};
  Number factor = normalise(ratio);
  if (ratio.low.is_one() && ratio.high.is_one()) return {node(level, low.edge, high.edge), std::move(factor)};
  return {edge_for({level, low.edge, high.edge, index_for(ratio)}), std::move(factor)};
}

std::uint32_t Store::index_for(const Ratio& ratio) {
  const std::uint32_t before = ratios_.size();
  const std::uint32_t index = ratios_.find_or_add(ratio);
  if (index == before && (ratio.low.is_boxed() || ratio.high.is_boxed())) {
    boxes_.resize(boxes_.bytes() + ratio.low.boxed_bytes() + ratio.high.boxed_bytes());
  }
  return index;
}

std::size_t Store::count_nodes(Edge root) {
  counted_.resize(nodes_.size());
  std::vector<Edge> found;
  const auto visit = [&](Edge edge) {
    if (counted_[index_of(edge)]) return;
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
  std::vector<std::uint32_t> ratio_fate(ratios_.size());
  const auto fate = [&](Edge edge) -> std::uint32_t& { return node_fate[index_of(edge)]; };
  fate(kZero) = fate(kOne) = 1;
  for (const Edge root : roots) fate(root) = 1;
  for (std::uint32_t i = nodes_.size(); i-- > 0;) {
    if (node_fate[i] != 0) fate(nodes_[i].low) = fate(nodes_[i].high) = ratio_fate[nodes_[i].ratio] = 1;
  }

  ratios_.rewrite([&](std::vector<Ratio>& ratios) {
    std::uint32_t kept = 0;
    std::uint64_t boxed = 0;
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      if (ratio_fate[i] == 0) continue;
      ratio_fate[i] = kept;
      boxed += ratios[i].low.boxed_bytes() + ratios[i].high.boxed_bytes();
      std::swap(ratios[kept++], ratios[i]);
    }
    ratios.resize(kept);
    boxes_.resize(boxed);
  });
  nodes_.rewrite([&](std::vector<Node>& nodes) {
    std::uint32_t kept = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (node_fate[i] == 0) continue;
      node_fate[i] = kept;
      nodes[kept++] = {nodes[i].level, Edge{fate(nodes[i].low)}, Edge{fate(nodes[i].high)}, ratio_fate[nodes[i].ratio]};
    }
    nodes.resize(kept);
  });
  for (Edge& root : roots) root = Edge{fate(root)};
}

}  // namespace sumout::diagram
