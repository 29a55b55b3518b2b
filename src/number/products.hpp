// Products of many Numbers or RoundedCounts.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace sumout {

// Multiplies in a balanced tree, so that a long exact product costs little more than its last step.
template <class T>
class Product {
 public:
  void multiply(T factor) {
    if (factor.is_one()) return;
    const int carries = std::countr_one(count_++);
    for (int i = 0; i < carries; ++i) factor *= std::exchange(partial_[i], {});
    partial_[carries] = std::move(factor);
  }

  [[nodiscard]] T value() const {
    T result{1};
    for (std::uint64_t left = count_; left != 0; left &= left - 1) result *= partial_[std::countr_zero(left)];
    return result;
  }

 private:
  std::array<T, 40> partial_;  // Entry i is a product of 2^i factors if bit i of count_ is set.
  std::uint64_t count_ = 0;
};

// For each factor, `common` times all the others. Nothing is divided, so factors may be 0.
template <class T>
void products_of_others(const std::vector<T>& factors, T common, std::vector<T>& products) {
  products.resize(factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (factors[i].is_one()) continue;
    products[i] = common;
    common *= factors[i];
  }
  std::optional<T> later;
  for (std::size_t i = factors.size(); i-- > 0;) {
    if (factors[i].is_one()) {
      products[i] = common;
    } else if (!later) {
      later = factors[i];
    } else {
      products[i] *= *later;
      *later *= factors[i];
    }
  }
}

}  // namespace sumout
