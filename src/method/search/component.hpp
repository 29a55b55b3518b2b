// A component is a set of open variables and the set of unsatisfied long clauses over them. Binary clauses need no
// record: one is unsatisfied exactly if both its variables are open.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

namespace sumout::search {

using Word = std::uint64_t;

// The words of a bit set that are not 0, in order. Variables and clauses are numbered along the plan, so the members
// of a component lie close together, and few words hold them.
struct SparseBits {
  const Word* words;
  const char* indices;
  std::uint32_t size;

  [[nodiscard]] std::uint32_t index(std::uint32_t i) const {
    std::uint32_t result = 0;
    std::memcpy(&result, indices + sizeof(result) * i, sizeof(result));
    return result;
  }

  // The word with this index, which may be 0.
  [[nodiscard]] Word word_at(std::uint32_t wanted) const {
    std::uint32_t low = 0;
    for (std::uint32_t left = size; left > 1; left -= left / 2) low += index(low + left / 2) <= wanted ? left / 2 : 0;
    return size != 0 && index(low) == wanted ? words[low] : 0;
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::uint32_t i = 0; i < size; ++i) {
      const std::uint32_t base = 64 * index(i);
      for (Word bits = words[i]; bits != 0; bits &= bits - 1) visit(base + std::countr_zero(bits));
    }
  }
};

// A view of packed words: the two sets' sizes, their words, and then their indices, two to a word. Equal components
// have equal words, so this is also the exact key of the cache.
class Component {
 public:
  explicit Component(const Word* data) : data_(data) {}

  static std::size_t length_for(std::size_t words) { return 1 + words + (words + 1) / 2; }

  [[nodiscard]] SparseBits variables() const { return {data_ + 1, indices(), variable_words()}; }
  [[nodiscard]] SparseBits clauses() const {
    return {data_ + 1 + variable_words(), indices() + sizeof(std::uint32_t) * variable_words(), clause_words()};
  }
  [[nodiscard]] std::span<const Word> key() const { return {data_, length_for(variable_words() + clause_words())}; }

  // For asserts: the key has the one form that equal components share, and so many variables.
  [[nodiscard]] bool is_canonical(std::uint32_t size) const {
    for (const SparseBits set : {variables(), clauses()}) {
      for (std::uint32_t i = 0; i < set.size; ++i) {
        if (set.words[i] == 0 || (i > 0 && set.index(i - 1) >= set.index(i))) return false;
      }
    }
    variables().for_each([&](std::uint32_t) { --size; });
    return size == 0;
  }

 private:
  [[nodiscard]] std::uint32_t variable_words() const { return static_cast<std::uint32_t>(data_[0]); }
  [[nodiscard]] std::uint32_t clause_words() const { return static_cast<std::uint32_t>(data_[0] >> 32); }
  [[nodiscard]] const char* indices() const {
    return reinterpret_cast<const char*>(data_ + 1 + variable_words() + clause_words());
  }

  const Word* data_;
};

// A component on the search's stack.
struct Pending {
  std::size_t offset;
  std::uint32_t variables;
  std::uint32_t hash;
};

}  // namespace sumout::search
