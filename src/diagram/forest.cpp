#include "diagram/forest.hpp"

#include <span>

namespace sumout::diagram {

Forest::Forest(Budget& budget) : nodes(budget), layers(budget), quotients(budget), ratios(budget), boxes(budget) {
  nodes.make_room(2);
  nodes.push({kZero, kZero});
  nodes.push({kOne, kOne});
}

Level Forest::level_of(Edge edge) const {
  if (edge <= kOne) return kLeafLevel;
  return std::prev(std::ranges::upper_bound(std::span(layers.data(), layers.size()), edge, {}, &Layer::first))->level;
}

Number Forest::weight(Edge edge, bool value) const {
  if (!ratios.empty()) return value ? ratios[edge].high : ratios[edge].low;
  return value && !quotients.empty() ? Number(quotients[edge]) : 1;
}

std::uint64_t Forest::bytes() const {
  return nodes.bytes() + layers.bytes() + quotients.bytes() + ratios.bytes() + boxes.bytes();
}

}  // namespace sumout::diagram
