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

Number Diagram::value(const std::function<bool(Level)>& is_true) const {
  Number product = weight;
  Edge edge = root;
  while (edge > kOne) {
    const bool state = is_true(forest->level_of(edge));
    product *= forest->weight(edge, state);
    edge = forest->branch(edge, state);
  }
  return edge == kOne ? product : 0;
}

}  // namespace sumout::diagram
