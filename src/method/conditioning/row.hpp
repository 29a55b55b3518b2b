// A row of the word tables: one double for each assignment to a few variables.
#pragma once

// Highway's own checks would call into libhwy, which we do not link.
#define HWY_IS_DEBUG_BUILD 0
#include <hwy/highway.h>

#include <array>
#include <cstddef>

namespace sumout::conditioning {

namespace hn = hwy::HWY_NAMESPACE;

// Its operations are too short for a choice at run time, so they use the instructions that the compiler's flags allow.
struct alignas(32) Row {
  static constexpr int kVariables = 2;
  static constexpr std::size_t kLanes = 1 << kVariables;
  using Tag = hn::CappedTag<double, kLanes>;

  std::array<double, kLanes> lanes;

  template <class OfLane>
  static constexpr Row from(OfLane of_lane) {
    Row row{};
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < kLanes; ++lane) row.lanes[lane] = of_lane(lane);
    return row;
  }
  static constexpr Row all(double value) {
    return from([&](std::size_t) { return value; });
  }
  template <class OfVectors>
  static HWY_INLINE Row combine(const Row& a, const Row& b, OfVectors of_vectors) {
    Row row;
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(Tag()))
      hn::Store(of_vectors(hn::Load(Tag(), &a.lanes[lane]), hn::Load(Tag(), &b.lanes[lane])), Tag(), &row.lanes[lane]);
    return row;
  }

  friend Row operator*(const Row& a, const Row& b) {
    return combine(a, b, [](auto x, auto y) { return hn::Mul(x, y); });
  }
  friend Row operator/(const Row& a, const Row& b) {
    return combine(a, b, [](auto x, auto y) { return hn::Div(x, y); });
  }
  friend Row operator+(const Row& a, const Row& b) {
    return combine(a, b, [](auto x, auto y) { return hn::Add(x, y); });
  }
  friend Row larger(const Row& a, const Row& b) {
    return combine(a, b, [](auto x, auto y) { return hn::IfThenElse(hn::Gt(x, y), x, y); });
  }
  Row& operator*=(const Row& other) { return *this = *this * other; }
};

}  // namespace sumout::conditioning
