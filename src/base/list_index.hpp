// Finds a list by its items, among numbered lists that the caller stores.
#pragma once

#include <tsl/robin_set.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>

namespace sumout {

// For items of 32 bits, like literals and gates.
template <class T>
std::uint32_t hash_of(std::span<const T> list) {
  std::uint64_t mixed = 0;
  for (const T item : list)
    mixed = (std::rotl(mixed, 23) + std::bit_cast<std::uint32_t>(item) + 1) * 0x9e3779b97f4a7c15;
  return static_cast<std::uint32_t>(mixed >> 32);
}

class ListIndex {
 public:
  explicit ListIndex(std::size_t expected = 0) {
    entries_.max_load_factor(0.75F);
    entries_.reserve(expected);
  }

  // The number of an equal list. If there is none, this list gets the number `next`. `list_of` gives a number's list.
  template <class T>
  std::uint32_t find_or_add(std::span<const T> list, std::uint32_t next, auto list_of) {
    const std::uint32_t hash = hash_of(list);
    const auto is_equal = [&](Entry entry) {
      return entry.hash == hash && std::ranges::equal(list_of(entry.number), list);
    };
    const auto found = entries_.find(is_equal, hash);
    return found != entries_.end() ? found->number : entries_.insert({hash, next}).first->number;
  }
  // With the room for the next growth, during which the table is held twice.
  [[nodiscard]] std::size_t bytes() const { return 3 * (sizeof(Entry) + 4) * entries_.bucket_count(); }

 private:
  struct Entry {
    std::uint32_t hash;
    std::uint32_t number;
  };
  struct Hash {
    std::size_t operator()(Entry entry) const { return entry.hash; }
  };
  struct Equal {
    using is_transparent = void;  // NOLINT(readability-identifier-naming)
    bool operator()(Entry a, Entry b) const { return a.number == b.number; }
    bool operator()(Entry entry, const auto& is_equal) const { return is_equal(entry); }
  };
  tsl::robin_set<Entry, Hash, Equal> entries_;
};

}  // namespace sumout
