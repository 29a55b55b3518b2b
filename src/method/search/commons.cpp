#include "method/search/commons.hpp"

#include "control/shortage.hpp"

namespace sumout::search {

// Half of the bytes are for the shared cache. It has so many shards that two threads seldom want the same.
bool Commons::open() {
  constexpr std::size_t kShardsForAThread = 8;
  constexpr std::size_t kMostShards = 256;
  constexpr std::size_t kFilterWords = std::size_t{1} << (32 - kUnfiltered);
  const std::lock_guard lock(mutex_);
  if (is_open_) return true;
  const std::size_t shards = std::min(kShardsForAThread * budget_.arena().size(), kMostShards);
  is_open_ = !shortage_in([&] {
    memory_.resize(sizeof(Word) * kFilterWords);
    filter_ = std::vector<std::atomic<Word>>(kFilterWords);
    while (shards_.size() < shards) shards_.push_back(std::make_unique<Shard>(cache_bytes_ / 2 / shards, budget_));
  });
  return is_open_;
}

std::uint64_t Commons::bytes_for_own_cache() const {
  return is_open_ ? cache_bytes_ / 2 / budget_.arena().size() : cache_bytes_;
}

std::optional<Number> Commons::look_up(Component component, std::uint32_t hash) {
  Shard& shard = shard_of(hash);
  const std::lock_guard lock(shard.mutex);
  const Number* const count = shard.cache.find(component, hash);
  return count != nullptr ? std::optional(*count) : std::nullopt;
}

void Commons::add(Component component, std::uint32_t hash, const Number& count) {
  assert(is_open_ && !count.is_zero());
  Shard& shard = shard_of(hash);
  const std::lock_guard lock(shard.mutex);
  if (shard.cache.find(component, hash) != nullptr) return;
  if (!shard.cache.try_add(component, hash, count, false)) return shard.cache.evict({});
  filter_[hash >> kUnfiltered].fetch_or(bits_of(hash), std::memory_order_relaxed);
}

Lists<Lit> Commons::exchange(const Lists<Lit>& learnt, std::uint32_t& seen) {
  constexpr std::size_t kMostLiterals = 1 << 20;
  Lists<Lit> news;
  if (learnt.empty() && seen == clause_count_) return news;
  const std::lock_guard lock(mutex_);
  for (; seen < clauses_.size(); ++seen) news.add(clauses_[seen]);
  for (const std::span<const Lit> clause : learnt) {
    if (clauses_.items().size() < kMostLiterals) clauses_.add(clause);
  }
  clause_count_ = seen = clauses_.size();
  return news;
}

}  // namespace sumout::search
