// A row of the word tables: one double for each assignment to a few variables.
#pragma once

#include <array>
#include <cstddef>

namespace sumout::conditioning {

// The compiler turns each operation into vector instructions.
struct alignas(32) Row {
  static constexpr int kVariables = 2;
  static constexpr std::size_t kLanes = 1 << kVariables;

  std::array<double, kLanes> lanes;

  template <class OfLane>
  static constexpr Row from(OfLane of_lane) {
    Row row{};
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < kLanes; ++lane) row.lanes[lane] = of_lane(lane);
    return row;
  }
  static constexpr Row all(double value) {
    return from([&](std::size_t) { return value; });
  }

  friend Row operator*(const Row& a, const Row& b) {
    return from([&](std::size_t lane) { return a.lanes[lane] * b.lanes[lane]; });
  }
  friend Row operator+(const Row& a, const Row& b) {
    return from([&](std::size_t lane) { return a.lanes[lane] + b.lanes[lane]; });
  }
  friend Row larger(const Row& a, const Row& b) {
    return from([&](std::size_t lane) { return a.lanes[lane] > b.lanes[lane] ? a.lanes[lane] : b.lanes[lane]; });
  }
  Row& operator*=(const Row& other) { return *this = *this * other; }
};

}  // namespace sumout::conditioning
