// What the workers of one search share: counts that can no longer be withdrawn, and short learnt clauses.
#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "formula/formula.hpp"
#include "method/search/cache.hpp"

namespace sumout::search {

// Any thread may call its methods at any time.
class Commons {
 public:
  // All caches together hold at most `cache_bytes`.
  Commons(std::uint64_t cache_bytes, Budget& budget) : cache_bytes_(cache_bytes), budget_(budget), memory_(budget) {}

  // Makes the shared cache, before a second worker starts. False if there is no memory for it.
  bool open();
  [[nodiscard]] bool is_open() const { return is_open_; }
  [[nodiscard]] std::uint64_t bytes_for_own_cache() const;

  // Once it is open. Most components are in no cache, and that shows without a lock.
  void prefetch(std::uint32_t hash) const { __builtin_prefetch(&filter_[hash >> kUnfiltered]); }
  std::optional<Number> find(Component component, std::uint32_t hash) {
    if ((filter_[hash >> kUnfiltered].load(std::memory_order_relaxed) & bits_of(hash)) != bits_of(hash))
      return std::nullopt;
    return look_up(component, hash);
  }
  void add(Component component, std::uint32_t hash, const Number& count);

  // Takes a worker's new clauses, and returns the others' that came after the first `seen`, which it advances.
  Lists<Lit> exchange(const Lists<Lit>& learnt, std::uint32_t& seen);

  std::atomic<std::uint32_t> blocks_of_gates = 0;  // See Recorder.

 private:
  static constexpr int kUnfiltered = 14;  // The other bits of a hash choose a word of the filter.

  struct alignas(kCacheLine) Shard {
    Shard(std::uint64_t bytes, Budget& budget) : cache(bytes, budget) {}

    std::mutex mutex;
    Cache cache;
  };

  static Word bits_of(std::uint32_t hash) { return Word{1} << hash % 64 | Word{1} << hash / 64 % 64; }
  Shard& shard_of(std::uint32_t hash) { return *shards_[std::uint64_t{hash} * shards_.size() >> 32]; }
  std::optional<Number> look_up(Component component, std::uint32_t hash);

  std::uint64_t cache_bytes_;
  Budget& budget_;
  Reservation memory_;
  std::atomic<bool> is_open_ = false;
  std::vector<std::unique_ptr<Shard>> shards_;
  std::vector<std::atomic<Word>> filter_;  // Has the bits of each hash that was ever added.

  alignas(kCacheLine) std::mutex mutex_;  // For opening, and for the clauses.
  Lists<Lit> clauses_;
  std::atomic<std::uint32_t> clause_count_ = 0;
};

}  // namespace sumout::search
