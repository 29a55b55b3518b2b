#include "diagram/stages.hpp"

namespace sumout::diagram {

void StageFinder::start(const Forest& forest, std::span<const Level> levels) {
  constexpr std::size_t kBlocksForALayer = 128;
  const auto leaves = static_cast<Stage>(levels.size());
  shift_ = static_cast<int>(std::bit_width(forest.nodes.size() / (kBlocksForALayer * (forest.layers.size() + 1))));
  by_block_.resize(lookup().block_of(forest.nodes.size() - 1) + 1);
  firsts_.resize(leaves + 1);
  auto filled = by_block_.end();
  Edge first = forest.nodes.size();
  std::uint32_t layers_left = forest.layers.size();
  for (Stage stage = 0; stage <= leaves; ++stage) {
    if (stage == leaves) {
      first = kZero;
    } else if (layers_left > 0 && forest.layers[layers_left - 1].level == levels[stage]) {
      first = forest.layers[--layers_left].first;
    }
    firsts_[stage] = first;
    if (first == forest.nodes.size()) continue;
    for (const auto end = by_block_.begin() + lookup().block_of(first); filled != end;) *--filled = stage;
  }
  assert(layers_left == 0);
}

}  // namespace sumout::diagram
