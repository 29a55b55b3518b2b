#include "method/search/cache.hpp"

#include <sys/mman.h>

#include <algorithm>

#include "base/machine.hpp"

namespace sumout::search {
namespace {

constexpr std::size_t kHugePage = 2 << 20;
constexpr std::size_t kBytesWorthHugePages = 64 * kHugePage;

// All that the keys can need, so that they never move. But where addresses are limited, the other methods need them
// too, and the keys get theirs step by step.
std::uint64_t bytes_to_map_first(std::uint64_t most_bytes) {
#ifdef MREMAP_MAYMOVE
  if (is_address_space_limited()) return std::min<std::uint64_t>(most_bytes, kHugePage);
#endif
  return most_bytes;
}

}  // namespace

Cache::Cache(std::uint64_t bytes, Budget& budget)
    : memory_(budget),
      most_bytes_(std::max<std::uint64_t>(bytes, 1)),
      mapped_bytes_(bytes_to_map_first(most_bytes_)),
      slots_(4) {
  void* mapped = nullptr;
  while ((mapped = mmap(nullptr, mapped_bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
                        0)) == MAP_FAILED) {
    if ((most_bytes_ = mapped_bytes_ /= 2) < kHugePage) budget.out_of_memory();
  }
  keys_ = static_cast<Word*>(mapped);
#ifdef MADV_HUGEPAGE
  // A short search should not pay for clearing a huge page.
  if (mapped_bytes_ > kBytesWorthHugePages)
    madvise(keys_ + kHugePage / sizeof(Word), mapped_bytes_ - kHugePage, MADV_HUGEPAGE);
#endif
}

Cache::~Cache() { munmap(keys_, mapped_bytes_); }

const Number* Cache::find(Component component, std::uint32_t hash) {
  const std::span<const Word> key = component.key();
  for (std::size_t at = hash;; ++at) {
    const Slot slot = slots_[at & (slots_.size() - 1)];
    if (slot.entry == 0) return nullptr;
    if (slot.hash != hash) continue;
    Entry& entry = entries_[slot.entry - 1];
    if (!std::ranges::equal(key, Component(keys_ + entry.key).key())) continue;
    entry.is_worthy = true;
    return &entry.count;
  }
}

// There is room for an entry in every second slot. While the lists grow, the old entries are held too.
bool Cache::reserve(std::size_t key_words, std::size_t slots, std::size_t boxed_bytes) {
  const std::size_t bytes = sizeof(Word) * key_words + (sizeof(Slot) + sizeof(Entry) * 3 / 4) * slots + boxed_bytes;
  if (bytes <= memory_.bytes()) return true;
  return bytes <= most_bytes_ && slots <= UINT32_MAX &&
         memory_.try_resize(std::min<std::uint64_t>(bytes + bytes / 16, most_bytes_));
}

bool Cache::map_keys(std::size_t words) {
  const std::size_t needed = sizeof(Word) * words;
  if (needed <= mapped_bytes_) return true;
#ifdef MREMAP_MAYMOVE
  const std::size_t bytes = (needed + needed / 8 + kHugePage - 1) / kHugePage * kHugePage;
  void* const mapped = mremap(keys_, mapped_bytes_, bytes, MREMAP_MAYMOVE);
  if (mapped == MAP_FAILED) return false;
  keys_ = static_cast<Word*>(mapped);
  mapped_bytes_ = bytes;
  madvise(mapped, bytes, MADV_HUGEPAGE);  // For the whole, since mremap refuses a mapping with unequal parts.
#endif
  return needed <= mapped_bytes_;
}

bool Cache::try_add(Component component, std::uint32_t hash, const Number& count, bool is_costly) {
  const std::span<const Word> key = component.key();
  const std::size_t slots = 2 * entries_.size() < slots_.size() ? slots_.size() : 2 * slots_.size();
  const std::size_t most_key_words = std::max(most_key_words_, key_words_ + key.size());
  const std::size_t boxed_bytes = boxed_bytes_ + (count.is_boxed() ? count.boxed_bytes() : 0);
  if (!reserve(most_key_words, slots, boxed_bytes) || !map_keys(most_key_words)) return false;
  if (slots != slots_.size()) rebuild_index(slots);
  most_key_words_ = most_key_words;
  boxed_bytes_ = boxed_bytes;
  entries_.push_back({count, key_words_, hash, is_costly, is_costly});
  key_words_ = std::ranges::copy(key, keys_ + key_words_).out - keys_;
  index(static_cast<std::uint32_t>(entries_.size() - 1));
  return true;
}

void Cache::index(std::uint32_t entry) {
  assert(std::has_single_bit(slots_.size()) && entries_.size() < slots_.size());
  std::size_t at = entries_[entry].hash;
  while (slots_[at & (slots_.size() - 1)].entry != 0) ++at;
  slots_[at & (slots_.size() - 1)] = {entries_[entry].hash, entry + 1};
}

void Cache::rebuild_index(std::size_t slots) {
  constexpr std::uint32_t kAhead = 16;
  slots_ = std::vector<Slot>();
  entries_.reserve(slots / 2);
  slots_.resize(slots);
  for (std::uint32_t entry = 0; entry < entries_.size(); ++entry) {
    if (entry + kAhead < entries_.size()) prefetch(entries_[entry + kAhead].hash);
    index(entry);
  }
}

// The newest entry took its slot last, so no other entry was pushed past that slot, which can simply be emptied.
void Cache::truncate(std::size_t mark) {
  assert(mark <= entries_.size());
  shared_ = std::min(shared_, mark);
  for (; entries_.size() > mark; entries_.pop_back()) {
    const Entry& newest = entries_.back();
    std::size_t at = newest.hash;
    while (slots_[at & (slots_.size() - 1)].entry != entries_.size()) ++at;
    slots_[at & (slots_.size() - 1)] = {};
    key_words_ = newest.key;
    boxed_bytes_ -= newest.count.boxed_bytes();
  }
}

void Cache::evict(std::span<std::size_t* const> marks) {
  assert(std::ranges::is_sorted(marks, {}, [](const std::size_t* mark) { return *mark; }));
  // The newest quarter stays, and so do the newest worthy entries before it, up to another quarter.
  const std::size_t count = entries_.size();
  std::size_t first_spared = count - count / 4;
  for (std::size_t used = 0; first_spared > 0 && used < count / 4;) used += entries_[--first_spared].is_worthy ? 1 : 0;
  std::size_t kept = 0;
  key_words_ = boxed_bytes_ = 0;
  auto mark = marks.begin();
  for (std::size_t i = 0; i <= count; ++i) {
    for (; mark != marks.end() && **mark == i; ++mark) **mark = kept;
    if (i == count || i < first_spared || (i < count - count / 4 && !entries_[i].is_worthy)) continue;
    const std::span<const Word> key = Component(keys_ + entries_[i].key).key();
    std::memmove(keys_ + key_words_, key.data(), key.size_bytes());
    boxed_bytes_ += entries_[i].count.boxed_bytes();
    entries_[kept++] = {std::move(entries_[i].count), key_words_, entries_[i].hash, false, entries_[i].is_to_share};
    key_words_ += key.size();
  }
  entries_.resize(kept);
  shared_ = 0;
  rebuild_index(slots_.size());
}

}  // namespace sumout::search
