// Disjoint sets of numbers.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace sumout {

class UnionFind {
 public:
  explicit UnionFind(std::size_t size) : above_(size) { std::iota(above_.begin(), above_.end(), 0); }

  std::uint32_t find(std::uint32_t item) {
    while (above_[item] != item) item = above_[item] = above_[above_[item]];
    return item;
  }
  // The joined set keeps the name of the set of `host`.
  void join(std::uint32_t guest, std::uint32_t host) {
    const std::uint32_t name = find(host);
    above_[find(guest)] = name;
  }

 private:
  std::vector<std::uint32_t> above_;
};

}  // namespace sumout
