// What the linear constraints still ask, as a part of the components' keys.
#pragma once

#include "method/search/component.hpp"
#include "number/big.hpp"
#include "sat/propagator.hpp"

namespace sumout::search {

// A linear constraint connects its variables as a long clause does, and is numbered after those. But its variables do
// not tell what is left of it. So its residual has further words of its own in the set of clauses, after all of theirs.
class Slacks {
 public:
  Slacks(Propagator& state, const Linears& linears, std::uint32_t long_clauses)
      : state_(state),
        first_(long_clauses),
        residuals_(linears.size()),
        first_word_{(first_ + linears.size() + 63) / 64} {
    for (const Linear& linear : linears) {
      const mpz_class limit = to_integer(LinearPropagator::residual_limit(linear));
      first_word_.push_back(first_word_.back() + static_cast<std::uint32_t>(mpz_size(limit.get_mpz_t())));
    }
  }

  [[nodiscard]] bool empty() const { return residuals_.empty(); }
  [[nodiscard]] bool is_linear(std::uint32_t clause) const { return clause >= first_; }
  [[nodiscard]] std::uint32_t words() const { return first_word_.back(); }
  // A component's clauses, without those further words.
  [[nodiscard]] SparseBits clauses_of(Component component) const {
    SparseBits set = component.clauses();
    while (!empty() && set.size != 0 && set.index(set.size - 1) >= first_word_[0]) --set.size;
    return set;
  }

  // Finds the residuals of the constraints in a set of clauses, and takes out those that are satisfied.
  void review(std::vector<Word>& set, std::span<const std::uint32_t> indices) {
    for_each_linear(set, indices, [&](std::uint32_t linear) {
      if (std::optional<Number> residual = state_.residual(linear)) {
        residuals_[linear] = std::move(*residual);
      } else {
        set[(first_ + linear) / 64] ^= Word{1} << (first_ + linear) % 64;
      }
    });
  }

  // Adds their words to a set of clauses that have been reviewed.
  void add_words(std::vector<Word>& set, std::vector<std::uint32_t>& indices) {
    added_.clear();
    const auto add = [&](std::uint32_t index, Word word) {
      if (word != 0) set[added_.emplace_back(index)] = word;
    };
    for_each_linear(set, indices, [&](std::uint32_t linear) {
      const Number& residual = residuals_[linear];
      if (residual.is_small()) return add(first_word_[linear], static_cast<Word>(residual.word()));
      const mpz_class integer = to_integer(residual);
      for (std::uint32_t limb = 0; limb < mpz_size(integer.get_mpz_t()); ++limb)
        add(first_word_[linear] + limb, mpz_getlimbn(integer.get_mpz_t(), limb));
    });
    indices.insert(indices.end(), added_.begin(), added_.end());
  }

 private:
  static_assert(sizeof(mp_limb_t) == sizeof(Word));

  template <class Visit>
  void for_each_linear(const std::vector<Word>& set, std::span<const std::uint32_t> indices, Visit visit) const {
    for (const std::uint32_t index : indices) {
      for (Word bits = index < first_ / 64 ? 0 : set[index]; bits != 0; bits &= bits - 1) {
        if (const std::uint32_t clause = 64 * index + std::countr_zero(bits); is_linear(clause)) visit(clause - first_);
      }
    }
  }

  Propagator& state_;
  std::uint32_t first_;
  std::vector<Number> residuals_;
  std::vector<std::uint32_t> first_word_;
  std::vector<std::uint32_t> added_;
};

}  // namespace sumout::search
