// The least of an array of keys, kept up as they change.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstdint>
#include <utility>
#include <vector>

namespace sumout {

class MinTree {
 public:
  static constexpr std::uint64_t kGone = UINT64_MAX;

  explicit MinTree(std::size_t size) : leaves_(std::bit_ceil(size + 1)), keys_(2 * leaves_, kGone) {}

  void set(std::uint32_t index, std::uint64_t key) {
    assert(index < leaves_);
    std::size_t at = leaves_ + index;
    keys_[at] = key;
    for (at /= 2; at != 0; at /= 2) {
      const std::uint64_t least = std::min(keys_[2 * at], keys_[2 * at + 1]);
      if (std::exchange(keys_[at], least) == least) break;
    }
  }
  [[nodiscard]] bool has(std::uint32_t index) const { return keys_[leaves_ + index] != kGone; }
  [[nodiscard]] bool empty() const { return keys_[1] == kGone; }
  [[nodiscard]] std::uint32_t least() const {
    assert(!empty());
    std::size_t at = 1;
    while (at < leaves_) at = 2 * at + (keys_[2 * at] == keys_[at] ? 0 : 1);
    return static_cast<std::uint32_t>(at - leaves_);
  }

 private:
  std::size_t leaves_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace sumout
