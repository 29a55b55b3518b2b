// Counts the models of a few variables at once, as the bits of some words.
#pragma once

#include <array>
#include <bit>
#include <cassert>
#include <cstdint>

#include "base/truth_table.hpp"

namespace sumout::search {

// A bit for each assignment to so many variables, which is set while all clauses hold.
template <int kVariables>
class TruthTable {
 public:
  static_assert(kVariables >= 6);
  // A literal is twice its variable, plus 1 if it is positive. This one is never true.
  static constexpr int kFalse = 2 * kVariables;

  using Bits = std::array<std::uint64_t, 1 << (kVariables - 6)>;
  static const Bits& of(int literal) { return kLiterals[literal]; }

  TruthTable() { models_.fill(~std::uint64_t{0}); }

  void add_clause(const Bits& a, const Bits& b, const Bits& c) {
    for (std::size_t word = 0; word < models_.size(); ++word) models_[word] &= a[word] | b[word] | c[word];
  }

  // Of the assignments to the first `shown` variables that some model has.
  [[nodiscard]] int count(int shown) {
    assert(shown <= kVariables);
    std::size_t words = models_.size();
    for (int var = kVariables; var > shown; --var) {
      if (var <= 6) {
        models_[0] = (models_[0] | models_[0] >> (1 << (var - 1))) & ~(~std::uint64_t{0} << (1 << (var - 1)));
        continue;
      }
      words /= 2;
      for (std::size_t word = 0; word < words; ++word) models_[word] |= models_[words + word];
    }
    int models = 0;
    for (std::size_t word = 0; word < words; ++word) models += std::popcount(models_[word]);
    return models;
  }

 private:
  alignas(64) static constexpr std::array<Bits, kFalse + 1> kLiterals = [] {
    std::array<Bits, kFalse + 1> literals{};
    for (int var = 0; var < kVariables; ++var) {
      for (std::size_t word = 0; word < Bits().size(); ++word) {
        literals[2 * var + 1][word] = var < 6 ? kRowsWithBit[var] : -std::uint64_t{word >> (var - 6) & 1};
        literals[2 * var][word] = ~literals[2 * var + 1][word];
      }
    }
    return literals;
  }();

  Bits models_;
};

}  // namespace sumout::search
