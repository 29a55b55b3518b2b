// The levels that one sweep passes, and the way from an operand's node to its place among them.
#pragma once

#include <span>

#include "diagram/forest.hpp"

namespace sumout::diagram {

// A place in a sweep's list of levels, 0 at the top. The leaves are one past the end.
using Stage = std::uint32_t;

// Nodes do not store their levels. A small table says roughly where a node is, and the layers' borders settle it.
class StageFinder {
 public:
  // A copy for inner loops, which stays in registers.
  struct Lookup {
    // The lowest layers are narrow and much used, so their nodes have a block each.
    static constexpr Edge kSingles = 256;
    [[nodiscard]] Edge block_of(Edge edge) const { return std::min(edge, kSingles + (edge >> shift)); }
    [[nodiscard]] Stage stage_of(Edge edge) const {
      Stage stage = by_block[block_of(edge)];
      while (edge < firsts[stage]) [[unlikely]]++ stage;
      return stage;
    }

    const Stage* by_block;
    const Edge* firsts;
    int shift;
  };

  // The levels are sorted, and include the forest's.
  void start(const Forest& forest, std::span<const Level> levels);

  // No node of this stage, or of one above it, has a lower index.
  [[nodiscard]] Edge first(Stage stage) const { return firsts_[stage]; }
  [[nodiscard]] Lookup lookup() const { return {by_block_.data(), firsts_.data(), shift_}; }

 private:
  std::vector<Edge> firsts_;
  std::vector<Stage> by_block_;  // The stage of each block's last node.
  int shift_ = 0;
};

}  // namespace sumout::diagram
