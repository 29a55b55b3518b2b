// Builds a reduced forest, a layer at a time from the bottom up.
#pragma once

#include <span>

#include "diagram/distinct.hpp"
#include "diagram/workshop.hpp"

namespace sumout::diagram {

// Each part of a layer proposes nodes. Each node then goes to the part that its hash names, which finds the distinct
// ones among its own. So no two threads ever write to one place.
template <class W>
class Builder {
 public:
  explicit Builder(Workshop& workshop) : workshop_(workshop) {}

  void start(std::uint32_t parts) {
    while (parts_.size() < parts) parts_.emplace_back(workshop_.budget);
    for (Part& part : parts_) {
      for (Queue<Pair<W>>& queue : part.proposed) part.chunks.empty(queue);
      part.is_weighted = false;
    }
    active_ = parts;
    forest_ = std::make_shared<Forest>(workshop_.budget);
    if constexpr (W::kIsWeighted) {
      W::ratios_of(*forest_).resize(2);
      std::fill_n(W::ratios_of(*forest_).data(), 2, W::even());
    }
  }

  // Makes a node for each of `results(part)`, from what `take_branches(part, pairs, batch)` gives.
  // Returns the greatest distance by which it has moved a ratio.
  std::uint64_t add_layer(Level level, std::size_t size, const auto& results, const auto& take_branches) {
    workshop_.for_each_part(active_, size, [&](std::size_t part) {
      propose(parts_[part], results(part),
              [&](std::size_t pairs, Branches<W>& batch) { take_branches(part, pairs, batch); });
    });
    workshop_.for_each_part(active_, size, [&](std::size_t part) { gather(part); });
    make_room(level);
    workshop_.for_each_part(active_, size,
                            [&](std::size_t part) { settle(parts_[part], firsts_[part], results(part)); });
    std::uint64_t distance = 0;
    for (Part& part : std::span(parts_).first(active_)) {
      distance = std::max(distance, part.leeway.taken);
      if (part.boxed_bytes != 0) forest_->boxes.resize(forest_->boxes.bytes() + std::exchange(part.boxed_bytes, 0));
    }
    return distance;
  }

  [[nodiscard]] const Forest& forest() const { return *forest_; }
  std::shared_ptr<const Forest> finish() {
    forest_->nodes.shrink_to_fit();
    if constexpr (W::kIsWeighted) {
      if (std::ranges::none_of(parts_, &Part::is_weighted)) W::ratios_of(*forest_).resize(0);
      W::ratios_of(*forest_).shrink_to_fit();
    }
    return std::move(forest_);
  }
  [[nodiscard]] std::uint64_t bytes() const {
    std::uint64_t sum = 0;
    for (const Part& part : parts_) sum += part.chunks.bytes() + part.distinct.bytes() + part.found.bytes();
    return sum;
  }

 private:
  // Marks a result whose node is not yet known. The other bits are then the number of the part that is to find it.
  static constexpr Edge kIsProposed = 1U << 31;

  // The part that a proposed result names, or 0 for any other result.
  static std::uint32_t owner_of(Edge edge) { return edge & -(edge / kIsProposed) & ~kIsProposed; }

  struct alignas(kCacheLine) Part {
    explicit Part(Budget& budget) : chunks(budget), distinct(budget), found(budget) {}

    Branches<W> branches;
    std::array<Pair<W>, kBatch> nodes;
    ChunkPool<Pair<W>> chunks;
    std::array<Queue<Pair<W>>, kMostParts> proposed{};       // By the part that they go to.
    std::array<const std::uint32_t*, kMostParts> indices{};  // Where that part has written what it found for them.
    Distinct<W> distinct;
    Array<std::uint32_t> found;
    Leeway leeway;
    std::size_t boxed_bytes = 0;
    bool is_weighted = false;
  };

  void propose(Part& part, std::span<Scaled<W>> results, const auto& take_branches) {
    const std::uint32_t parts = active_;
    Leeway leeway = workshop_.leeway();
    for (; !results.empty(); results = results.first(results.size() - std::min(results.size(), kBatch))) {
      const std::size_t size = std::min(results.size(), kBatch);
      take_branches(size, part.branches);
      for (std::size_t i = 0; i < size; ++i) {
        Scaled<W>& high = part.branches[2 * i];
        Scaled<W>& low = part.branches[2 * i + 1];
        Scaled<W>& result = results[results.size() - 1 - i];
        Pair<W>& node = part.nodes[i] = {low.edge, high.edge, W::even()};
        if (low.edge == kZero || high.edge == kZero) {
          result.weight = std::move(low.edge == kZero ? high.weight : low.weight);
        } else {
          result.weight = W::split(std::move(low.weight), std::move(high.weight), node.ratio, leeway);
        }
        const Edge if_needed = -(static_cast<Edge>(node.a != node.b) | static_cast<Edge>(!W::is_even(node.ratio)));
        result.edge = ((kIsProposed | node.part(parts)) & if_needed) | (node.a & ~if_needed);
      }
      for (std::size_t i = 0; i < size; ++i) {
        const Edge edge = results[results.size() - 1 - i].edge;
        part.chunks.push(part.proposed[owner_of(edge)], std::move(part.nodes[i]), edge >= kIsProposed);
      }
    }
    part.leeway = leeway;
  }

  void gather(std::size_t owner) {
    Part& part = parts_[owner];
    std::size_t size = 0;
    for (std::uint32_t each = 0; each < active_; ++each) size += parts_[each].proposed[owner].size();
    part.distinct.start(size);
    part.found.resize(size + 1);
    part.found[size] = 0;  // settle() reads one ahead.
    std::uint32_t* indices = part.found.data();
    for (Part& proposer : std::span(parts_).first(active_)) {
      proposer.indices[owner] = indices;
      part.distinct.add(proposer.proposed[owner], 0, indices, part.leeway);
      indices += proposer.proposed[owner].size();
    }
  }

  void make_room(Level level) {
    const Edge first = forest_->nodes.size();
    std::size_t end = first;
    for (std::uint32_t part = 0; part < active_; ++part) {
      firsts_[part] = static_cast<Edge>(end);
      end += parts_[part].distinct.pairs().size();
    }
    if (end == first) return;
    assert(forest_->layers.empty() || level < forest_->layers[forest_->layers.size() - 1].level);
    forest_->layers.make_room(1);
    forest_->layers.push({level, first});
    forest_->nodes.resize(end);
    if constexpr (W::kIsWeighted) W::ratios_of(*forest_).resize(end);
  }

  void settle(Part& part, Edge first, std::span<Scaled<W>> results) {
    Node* const nodes = forest_->nodes.data();
    for (Pair<W>& node : part.distinct.pairs()) {
      const Edge edge = first++;
      nodes[edge] = {node.a, node.b};
      if constexpr (W::kIsWeighted) {
        part.is_weighted = part.is_weighted || !W::is_even(node.ratio);
        part.boxed_bytes += W::boxed_bytes(node.ratio);
        W::ratios_of(*forest_)[edge] = std::move(node.ratio);
      }
    }
    for (std::size_t i = results.size(); i-- > 0;) {
      const Edge edge = results[i].edge;
      const Edge if_proposed = -(edge / kIsProposed);
      const std::uint32_t*& index = part.indices[owner_of(edge)];
      results[i].edge = ((firsts_[owner_of(edge)] + *index) & if_proposed) | (edge & ~if_proposed);
      index += edge / kIsProposed;
    }
    for (Queue<Pair<W>>& queue : std::span(part.proposed).first(active_)) part.chunks.empty(queue);
  }

  Workshop& workshop_;
  std::vector<Part> parts_;
  std::uint32_t active_ = 1;
  std::array<Edge, kMostParts> firsts_{};  // Of each part's distinct nodes, in the forest.
  std::shared_ptr<Forest> forest_;
};

}  // namespace sumout::diagram
