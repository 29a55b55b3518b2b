#include "method/domain/symmetry.hpp"

#include <bit>

namespace sumout::domain {

ValueSymmetry::ValueSymmetry(const Csp& csp, std::span<const Number> weights) {
  if (csp.words.empty() || csp.words.front().width != csp.words.back().width) return;
  width_ = csp.words.front().width;
  for (int bottom = 0; bottom + width_ <= 64; bottom += width_) bottoms_ |= Word{1} << bottom;
  for (int first = 0; first < width_; ++first) {
    for (int second = first + 1; second < width_; ++second) {
      if (!is_symmetry(first, second, csp, weights)) continue;
      later_twins_.resize(width_);
      later_twins_[first] |= Word{1} << second;
    }
  }
}

bool ValueSymmetry::is_symmetry(int first, int second, const Csp& csp, std::span<const Number> weights) const {
  const auto swapped = [&](Word bits) {
    const Word differs = (bits >> first ^ bits >> second) & bottoms_;
    return bits ^ differs << first ^ differs << second;
  };
  const std::size_t words = csp.words.size();
  for (std::size_t value = 0; value < 64 * words; ++value) {
    const std::size_t image = value / 64 * 64 + std::countr_zero(swapped(Word{1} << value % 64));
    if (weights[value] != weights[image]) return false;
    for (std::size_t word = 0; word < words; ++word) {
      if (swapped(csp.conflicts[value * words + word]) != csp.conflicts[image * words + word]) return false;
    }
  }
  return true;
}

Word ValueSymmetry::find_twins(Word values, std::span<const Word> left) const {
  const int first = std::countr_zero(values) % width_;
  const int bottom = std::countr_zero(values) - first;
  Word twins = 0;
  for (Word rest = later_twins_[first] & values >> bottom; rest != 0; rest &= rest - 1) {
    const int second = std::countr_zero(rest);
    const auto has_both_or_neither = [&](Word bits) { return ((bits >> first ^ bits >> second) & bottoms_) == 0; };
    if (std::ranges::all_of(left, has_both_or_neither)) twins |= Word{1} << (bottom + second);
  }
  return twins;
}

}  // namespace sumout::domain
