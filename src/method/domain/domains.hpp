// The values that are left to the variables of a CSP, and forward checking on them. A word's fields are tested at once.
#pragma once

#include <array>
#include <bit>
#include <cmath>

#include "base/bits.hpp"
#include "method/domain/csp.hpp"

namespace sumout::domain {

// The values of one variable that are left.
struct Field {
  int word = 0;
  Word values = 0;

  [[nodiscard]] int first() const { return 64 * word + std::countr_zero(values); }
  [[nodiscard]] int size() const { return std::popcount(values); }
};

template <class Visit>
void for_each_value(Field field, Visit visit) {
  for_each_bit(field.values, [&](int bit) { visit(64 * field.word + bit); });
}

template <int kWords>
class Domains {
 public:
  // A set of values. A variable with none in it has been assigned, or belongs to another component.
  using Set = std::array<Word, kWords>;

  explicit Domains(const Csp& csp) : conflicts_(64 * kWords) {
    assert(csp.words.size() <= kWords);
    for (std::size_t word = 0; word < csp.words.size(); ++word) {
      const auto [tops, values, width] = csp.words[word];
      all_[word] = values;
      tops_[word] = tops;
      shifts_[word] = width - 1;
      bodies_[word] = tops - (tops >> shifts_[word]);
      for_each_bit(tops, [&](int top) {
        for (int bit = top - shifts_[word]; bit <= top; ++bit) fields_[64 * word + bit] = filled(word, Word{1} << top);
      });
    }
    for (std::size_t bit = 0; bit < csp.literals.size(); ++bit)
      std::copy_n(&csp.conflicts[bit * csp.words.size()], csp.words.size(), conflicts_[bit].begin());
    constexpr float kBitsForAValue = 0.05F;
    for (std::size_t removed = 0; removed < work_after_.size(); ++removed)
      work_after_[removed] = std::exp2(-kBitsForAValue * static_cast<float>(removed));
  }

  [[nodiscard]] const Set& all() const { return all_; }
  [[nodiscard]] bool has_empty_domain() const {
    for (int word = 0; word < kWords; ++word) {
      if (occupied(word, all_[word]) != tops_[word]) return true;
    }
    return false;
  }

  // The variable of the lowest among these bits.
  [[nodiscard]] Field first_field(int word, Word bits, const Set& left) const {
    return {word, left[word] & fields_[64 * word + std::countr_zero(bits)]};
  }

  // All bits of the fields that have one of these.
  [[nodiscard]] Word whole_fields(int word, Word bits) const { return filled(word, occupied(word, bits)); }

  template <class Visit>
  void for_each_field(const Set& values, Visit visit) const {
    for (int word = 0; word < kWords; ++word) {
      for (Word rest = values[word]; rest != 0; rest &= ~fields_[64 * word + std::countr_zero(rest)])
        visit(first_field(word, rest, values));
    }
  }

  // The values of the variables that have just two.
  [[nodiscard]] Set in_pairs(const Set& left) const {
    Set result;
    for_each_word([&](int word) {
      const Word but_one = without_lowest(word, left[word]);
      result[word] = left[word] & filled(word, occupied(word, but_one) ^ occupied(word, without_lowest(word, but_one)));
    });
    return result;
  }

  [[nodiscard]] bool has_conflict(Field field, const Set& left) const {
    Set conflicts{};
    add_conflicts(field, conflicts);
    Word any = 0;
    for_each_word([&](int word) { any |= conflicts[word] & left[word]; });
    return any != 0;
  }

  void add_conflicts(Field field, Set& set) const {
    for_each_value(field, [&](int value) { for_each_word([&](int word) { set[word] |= conflicts_[value][word]; }); });
  }

  // A guess at the work below a decision on the variable. Each value that a branch removes makes it shorter, and most
  // of all one of a pair, since the other is then forced.
  [[nodiscard]] float cost(Field field, const Set& left, const Set& pairs) const {
    constexpr int kExtraForForcing = 3;
    float sum = 0;
    for_each_value(field, [&](int value) {
      int removed = 0;
      for_each_word([&](int word) {
        const Word conflicts = conflicts_[value][word];
        removed += std::popcount(conflicts & left[word]) + kExtraForForcing * std::popcount(conflicts & pairs[word]);
      });
      sum += work_after_[std::min<std::size_t>(removed, work_after_.size() - 1)];
    });
    return sum;
  }

  // Assigns each variable that has one value left, and moves that to `assigned`. False if some variable has none.
  bool propagate(Set& left, Set& assigned) const {
    Set needed;
    for (int word = 0; word < kWords; ++word) needed[word] = occupied(word, left[word]);
    for (bool has_assigned = true; std::exchange(has_assigned, false);) {
      for (int word = 0; word < kWords; ++word) {
        const Word values = left[word];
        if (occupied(word, values) != needed[word]) return false;
        const Word several = occupied(word, without_lowest(word, values));
        if (several == needed[word]) continue;
        const Word singles = values & filled(word, needed[word] ^ several);
        for_each_bit(singles, [&](int bit) {
          const Set& conflicts = conflicts_[64 * word + bit];
          for_each_word([&](int other) { left[other] &= ~conflicts[other]; });
        });
        if ((singles & ~left[word]) != 0) return false;
        left[word] ^= singles;
        assigned[word] |= singles;
        needed[word] = several;
        has_assigned = true;
      }
    }
    return true;
  }

 private:
  template <class Visit>
  static void for_each_word(Visit visit) {
#pragma GCC unroll 12
    for (int word = 0; word < kWords; ++word) visit(word);
  }

  // The tops of the fields that have one of these bits. Any lower bit carries into the top.
  [[nodiscard]] Word occupied(int word, Word bits) const {
    return (((bits & bodies_[word]) + bodies_[word]) | bits) & tops_[word];
  }
  [[nodiscard]] Word without_lowest(int word, Word bits) const {
    return bits & (bits - (occupied(word, bits) >> shifts_[word]));
  }
  [[nodiscard]] Word filled(int word, Word tops) const { return (tops - (tops >> shifts_[word])) | tops; }

  Set all_{};
  Set tops_{};
  Set bodies_{};  // The fields without their tops.
  std::array<int, kWords> shifts_{};
  std::array<Word, 64 * kWords> fields_{};  // By bit.
  std::vector<Set> conflicts_;
  std::array<float, 512> work_after_{};  // By the number of values that a branch removes.
};

// The arrays' own comparison calls memcmp, which is far slower.
template <std::size_t kWords>
bool are_equal(const std::array<Word, kWords>& a, const std::array<Word, kWords>& b) {
  Word difference = 0;
  for (std::size_t word = 0; word < kWords; ++word) difference |= a[word] ^ b[word];
  return difference == 0;
}

}  // namespace sumout::domain
