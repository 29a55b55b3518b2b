// Finding the distinct ones among a layer's pairs of edges. Both sweeps spend most of their time here.
#pragma once

#include <span>

#include "diagram/weighing.hpp"

namespace sumout::diagram {

// The operands of an operation, or the branches of a node.
template <class W>
struct Pair {
  Edge a;
  Edge b;
  [[no_unique_address]] typename W::Ratio ratio;

  [[nodiscard]] std::uint64_t hash(int grain = W::kCoarsestGrain) const {
    const std::uint64_t mixed =
        ((std::uint64_t{b} << 32 | a) + W::hash(ratio, grain) * 0xc2b2ae3d27d4eb4f) * 0x9e3779b97f4a7c15;
    return (mixed ^ (mixed >> 32)) * 0xbf58476d1ce4e5b9;
  }
  // 0 if they are the same, bit for bit.
  [[nodiscard]] std::uint32_t difference(const Pair& other) const {
    return (a ^ other.a) | (b ^ other.b) | static_cast<std::uint32_t>(ratio != other.ratio);
  }
  // The part that the pair belongs to. `parts` is a power of two. Nodes that share a cache line stay together.
  [[nodiscard]] std::uint32_t part(std::uint32_t parts) const {
    const std::uint64_t of_ratio = W::kIsWeighted && parts > 1 ? W::hash(ratio, W::kCoarsestGrain) : 0;
    return (std::max(a, b) / (kCacheLine / sizeof(Node)) + (of_ratio * 0xd6e8feb86659fd93 >> 32)) & (parts - 1);
  }
};

// An open-addressed table that is made anew for each layer, and so mostly fits in the processor's cache. A slot holds
// an index, and hash bits in the places that the index does not need.
template <class W>
class Distinct {
 public:
  explicit Distinct(Budget& budget) : pairs_(budget), slots_(budget), budget_(budget) {}

  void start(std::size_t most_pairs) {
    bits_ = static_cast<int>(std::bit_width(3 * most_pairs + 1));
    if (bits_ > kBitsInCache) --bits_;
    slots_.resize(std::size_t{1} << bits_);
    std::fill_n(slots_.data(), slots_.size(), 0);
    pairs_.resize(std::max<std::size_t>(pairs_.size(), most_pairs + 1));
    pairs_[0] = {};
    size_ = 0;
  }

  // Adds the queue's pairs. For each, it writes the index of the equal pair in pairs(), plus `offset`.
  void add(const Queue<Pair<W>>& queue, std::uint32_t offset, std::uint32_t* indices, Leeway& leeway) {
    constexpr std::uint32_t kChunksBetweenChecks = 256;
    assert(size_ + queue.size() < pairs_.size());
    std::array<std::uint64_t, kChunkItems> hashes;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    Chunk<Pair<W>>* chunk = queue.first;
    for (std::uint32_t done = 0; done < queue.size(); done += kChunkItems, chunk = chunk->next) {
      const std::span<Pair<W>> batch(chunk->items.data(), std::min(queue.size() - done, kChunkItems));
      const Chunk<Pair<W>>* const next = chunk != queue.last ? chunk->next : chunk;
      for (std::size_t i = 0; i < batch.size(); ++i) {
        hashes[i] = batch[i].hash();
        __builtin_prefetch(&slots_[hashes[i] >> (64 - bits_)]);
        __builtin_prefetch(&next->items[i]);
      }
      for (std::size_t i = 0; bits_ > kBitsInCache && i < batch.size(); ++i)
        __builtin_prefetch(&pairs_[slots_[hashes[i] >> (64 - bits_)] & (slots_.size() - 1)]);
      add_batch(batch, hashes.data(), offset, indices + done, leeway);
      if (done / kChunkItems % kChunksBetweenChecks == kChunksBetweenChecks - 1) budget_.check();
    }
  }

  std::span<Pair<W>> pairs() { return {pairs_.data() + 1, size_}; }
  [[nodiscard]] std::uint64_t bytes() const { return pairs_.bytes() + slots_.bytes(); }

 private:
  static constexpr int kBitsInCache = 15;

  // Whether a pair is new is hard to predict, so only a collision takes a branch.
  void add_batch(std::span<Pair<W>> batch, const std::uint64_t* hashes, std::uint32_t offset, std::uint32_t* indices,
                 Leeway& leeway) {
    const std::uint32_t mask = slots_.size() - 1;
    const int shift = 64 - bits_;
    std::uint32_t* const slots = slots_.data();
    Pair<W>* const pairs = pairs_.data();
    std::uint32_t size = size_;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if constexpr (std::is_trivially_copyable_v<Pair<W>>) {
        const Pair<W> pair = batch[i];
        std::uint32_t& slot = slots[hashes[i] >> shift];
        const std::uint32_t held = slot;
        const std::uint32_t if_new = -static_cast<std::uint32_t>(held == 0);
        if ((pair.difference(pairs[held & mask]) & ~if_new) == 0) [[likely]] {
          const std::uint32_t entry = held | (((static_cast<std::uint32_t>(hashes[i]) & ~mask) | (size + 1)) & if_new);
          slot = entry;
          pairs[size + 1] = pair;
          size -= if_new;
          indices[i] = offset + (entry & mask) - 1;
          continue;
        }
      }
      indices[i] = offset + find_or_add(batch[i], hashes[i], size, leeway) - 1;
    }
    size_ = size;
  }

  // Near ratios meet because they hash to a coarse cell. Where that is taken by another, finer cells spread them.
  std::uint32_t find_or_add(Pair<W>& pair, std::uint64_t hash, std::uint32_t& size, Leeway& leeway) {
    constexpr int kGrainStep = 10;
    const std::uint32_t mask = slots_.size() - 1;
    int grain = W::kCoarsestGrain;
    for (auto place = static_cast<std::uint32_t>(hash >> (64 - bits_));; place = (place + 1) & mask) {
      const std::uint32_t slot = slots_[place];
      const std::uint32_t tag = static_cast<std::uint32_t>(hash) & ~mask;
      if (slot == 0) {
        slots_[place] = tag | ++size;
        pairs_[size] = std::move(pair);
        return size;
      }
      if ((slot & ~mask) != tag) continue;
      const Pair<W>& other = pairs_[slot & mask];
      if (other.a != pair.a || other.b != pair.b) continue;
      if (W::matches(other.ratio, pair.ratio, leeway)) return slot & mask;
      if (grain > 0 && std::uint64_t{1} << grain > 2 * leeway.allowed) {
        hash = pair.hash(grain -= kGrainStep);
        place = static_cast<std::uint32_t>(hash >> (64 - bits_)) - 1;
      }
    }
  }

  Array<Pair<W>> pairs_;  // From index 1. Empty slots point to the first.
  std::uint32_t size_ = 0;
  Array<std::uint32_t> slots_;
  Budget& budget_;
  int bits_ = 1;
};

}  // namespace sumout::diagram
