// A set of numbers, as the stretch of a bit set from its least member to its greatest.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

namespace sumout {

// The set takes little memory if its members lie close together.
class SpanSet {
 public:
  // Both return a member that was there before, if there is one.
  std::optional<std::uint32_t> insert(std::uint32_t member) {
    cover(member / 64, member / 64 + 1);
    const bool was_there = has(member);
    words_[member / 64 - first_] |= std::uint64_t{1} << member % 64;
    return was_there ? std::optional(member) : std::nullopt;
  }
  std::optional<std::uint32_t> unite(const SpanSet& other) {
    std::optional<std::uint32_t> shared;
    if (!other.words_.empty()) cover(other.first_, other.end());
    for (std::uint32_t index = other.first_; index < other.end(); ++index) {
      std::uint64_t& own = words_[index - first_];
      const std::uint64_t more = other.words_[index - other.first_];
      if ((own & more) != 0) shared = 64 * index + std::countr_zero(own & more);
      own |= more;
    }
    return shared;
  }
  void intersect(const SpanSet& other) {
    for (std::uint32_t index = first_; index < end(); ++index) words_[index - first_] &= other.word(index);
    const auto is_used = [](std::uint64_t bits) { return bits != 0; };
    words_.erase(std::find_if(words_.rbegin(), words_.rend(), is_used).base(), words_.end());
    const auto start = std::ranges::find_if(words_, is_used);
    first_ += static_cast<std::uint32_t>(start - words_.begin());
    words_.erase(words_.begin(), start);
  }

  [[nodiscard]] bool has(std::uint32_t member) const { return (word(member / 64) >> member % 64 & 1) != 0; }
  // The words in use are those from first() to before end().
  [[nodiscard]] std::uint32_t first() const { return first_; }
  [[nodiscard]] std::uint32_t end() const { return first_ + static_cast<std::uint32_t>(words_.size()); }
  [[nodiscard]] std::uint64_t word(std::uint32_t index) const {
    return index >= first_ && index < end() ? words_[index - first_] : 0;
  }
  [[nodiscard]] std::size_t bytes() const {
    return words_.empty() ? 0 : 16 + sizeof(std::uint64_t) * words_.capacity();
  }

  // Visits the members that the other lacks.
  template <class Visit>
  void for_each_beyond(const SpanSet& other, Visit visit) const {
    for (std::uint32_t index = first_; index < end(); ++index) {
      for (std::uint64_t bits = word(index) & ~other.word(index); bits != 0; bits &= bits - 1)
        visit(64 * index + std::countr_zero(bits));
    }
  }

 private:
  void cover(std::uint32_t from, std::uint32_t to) {
    if (words_.empty()) first_ = from;
    if (from < first_) words_.insert(words_.begin(), first_ - from, 0);
    first_ = std::min(first_, from);
    if (to > end()) words_.resize(to - first_);
  }

  std::uint32_t first_ = 0;
  std::vector<std::uint64_t> words_;
};

}  // namespace sumout
