// The counts of components, under their exact keys.
#pragma once

#include <span>
#include <vector>

#include "control/ticks.hpp"
#include "method/search/component.hpp"
#include "number/number.hpp"

namespace sumout::search {

// Entries stay in order of arrival, so that all since some moment can be withdrawn.
class Cache {
 public:
  // Holds at most `bytes`, and less if the budget runs short.
  Cache(std::uint64_t bytes, Budget& budget);
  Cache(const Cache&) = delete;
  Cache& operator=(const Cache&) = delete;
  ~Cache();

  void prefetch(std::uint32_t hash) const { __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]); }
  // Valid until the cache changes.
  const Number* find(Component component, std::uint32_t hash);
  // False if there is no room. A count that `is_costly` is worth sharing, and is kept for longer.
  bool try_add(Component component, std::uint32_t hash, const Number& count, bool is_costly);

  // Visits the costly entries before the mark that it has not visited before.
  template <class Visit>
  void for_each_to_share(std::size_t mark, Visit visit) {
    assert(mark <= entries_.size());
    for (; shared_ < mark; ++shared_) {
      Entry& entry = entries_[shared_];
      if (std::exchange(entry.is_to_share, false)) visit(Component(keys_ + entry.key), entry.hash, entry.count);
    }
  }
  // From now on it grows to no more than this.
  void limit(std::uint64_t bytes) { most_bytes_ = std::min(most_bytes_, std::max(bytes, memory_.bytes())); }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  // Withdraws the entries that came since the size was `mark`.
  void truncate(std::size_t mark);
  // Drops about half, sparing entries that are new, costly or of use. The marks, in rising order, are kept true.
  void evict(std::span<std::size_t* const> marks);

 private:
  struct Entry {
    Number count;
    std::size_t key;  // Its place among the keys.
    std::uint32_t hash;
    bool is_worthy;  // It was costly or has been used, since the last eviction.
    bool is_to_share;
  };
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t entry = 0;  // From 1; 0 is an empty slot.
  };

  bool reserve(std::size_t key_words, std::size_t slots, std::size_t boxed_bytes);
  bool map_keys(std::size_t words);
  void index(std::uint32_t entry);
  void rebuild_index(std::size_t slots);

  Reservation memory_;
  std::uint64_t most_bytes_;
  std::uint64_t mapped_bytes_;
  Word* keys_ = nullptr;  // Address space for mapped_bytes_, which takes memory only as it fills.
  std::size_t key_words_ = 0;
  std::size_t most_key_words_ = 0;  // Ever in use.
  std::size_t boxed_bytes_ = 0;
  std::size_t shared_ = 0;  // No entry before this one is still to be shared.
  std::vector<Entry> entries_;
  std::vector<Slot> slots_;
};

}  // namespace sumout::search
