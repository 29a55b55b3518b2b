// Highway compiles this file once for each instruction set.
#include "engine/table/lanes.hpp"

// Blocks are laid out for at most four lanes, so wider sets would add nothing.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3 | HWY_AVX3_DL)
// Its own checks would call into libhwy, which we do not link.
#define HWY_IS_DEBUG_BUILD 0
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/table/lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sumout::table::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kMostLanes>;
using Vec = hn::Vec<Tag>;

struct Sum {
  explicit Sum(double /*modulus*/) {}
  static HWY_INLINE Vec multiply(Vec a, Vec b) { return hn::Mul(a, b); }
  static HWY_INLINE Vec multiply_add(Vec a, Vec b, Vec c) { return hn::MulAdd(a, b, c); }
};

struct Maximum {
  explicit Maximum(double /*modulus*/) {}
  static HWY_INLINE Vec multiply(Vec a, Vec b) { return hn::Mul(a, b); }
  static HWY_INLINE Vec multiply_add(Vec a, Vec b, Vec c) { return hn::Max(hn::Mul(a, b), c); }
};

// A fused multiply-add recovers the low half of a product exactly. Without one, the moduli are so small that it is 0.
struct Modular {
  explicit Modular(double prime) : modulus(prime), inverse(1 / prime) {}
  [[nodiscard]] HWY_INLINE Vec reduce(Vec a) const {
    return hn::NegMulAdd(hn::Round(hn::Mul(a, hn::Set(Tag(), inverse))), hn::Set(Tag(), modulus), a);
  }
  [[nodiscard]] HWY_INLINE Vec multiply(Vec a, Vec b) const {
    const Vec high = hn::Mul(a, b);
    return hn::Add(reduce(high), hn::MulSub(a, b, high));
  }
  [[nodiscard]] HWY_INLINE Vec multiply_add(Vec a, Vec b, Vec c) const { return reduce(hn::Add(multiply(a, b), c)); }
  double modulus;
  double inverse;
};

using Kind = Source::Kind;
using Permutation = decltype(hn::SetTableIndices(Tag(), static_cast<const std::int64_t*>(nullptr)));

template <Kind kKind>
HWY_INLINE Vec load(const double* rows, const std::uint32_t* offsets, Permutation permutation, std::size_t vector) {
  if constexpr (kKind == Kind::dense) {
    return hn::LoadU(Tag(), rows + vector * hn::Lanes(Tag()));
  } else if constexpr (kKind == Kind::spread) {
    return hn::LoadU(Tag(), rows + offsets[vector]);
  } else {
    return hn::TableLookupLanes(hn::LoadU(Tag(), rows + offsets[vector]), permutation);
  }
}

// For each value of four mask bits, the lanes of 0 and 1 that they stand for.
alignas(32) constexpr auto kMaskLanes = [] {
  std::array<double, 16 * kMostLanes> lanes{};
  for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = static_cast<double>(i / kMostLanes >> i % kMostLanes & 1);
  return lanes;
}();

template <class Algebra, Kind kA, Kind kB, bool kAccumulate>
void loop(const Source a, const Source b, double scale, const Algebra algebra, double* out, std::size_t count) {
  const Tag tag;
  const std::size_t lanes = hn::Lanes(tag);
  const Permutation a_lanes = hn::SetTableIndices(tag, a.lanes.data());
  const Permutation b_lanes = hn::SetTableIndices(tag, b.lanes.data());
  const Vec scales = hn::Set(tag, scale);
  const std::size_t vectors = count / lanes;
#pragma GCC unroll 2
  for (std::size_t vector = 0; vector < vectors; ++vector) {
    const std::size_t row = vector * lanes;
    Vec value = load<kA>(a.rows, a.offsets, a_lanes, vector);
    if constexpr (kB == Kind::mask) {
      value = hn::Mul(value, hn::Load(tag, &kMaskLanes[(b.bits[row / 64] >> row % 64 & 15) * kMostLanes]));
    } else if constexpr (kB != Kind::one) {
      value = algebra.multiply(value, load<kB>(b.rows, b.offsets, b_lanes, vector));
    }
    if constexpr (kAccumulate) {
      hn::StoreU(algebra.multiply_add(value, scales, hn::LoadU(tag, out + row)), tag, out + row);
    } else {
      hn::StoreU(algebra.multiply(value, scales), tag, out + row);
    }
  }
}

template <class Algebra, Kind kA, bool kAccumulate>
void choose_b(const Source& a, const Source& b, double scale, Algebra algebra, double* out, std::size_t count) {
  switch (b.kind) {
    case Kind::dense: return loop<Algebra, kA, Kind::dense, kAccumulate>(a, b, scale, algebra, out, count);
    case Kind::spread: return loop<Algebra, kA, Kind::spread, kAccumulate>(a, b, scale, algebra, out, count);
    case Kind::permuted: return loop<Algebra, kA, Kind::permuted, kAccumulate>(a, b, scale, algebra, out, count);
    case Kind::mask: return loop<Algebra, kA, Kind::mask, kAccumulate>(a, b, scale, algebra, out, count);
    case Kind::one: return loop<Algebra, kA, Kind::one, kAccumulate>(a, b, scale, algebra, out, count);
  }
}

template <class Algebra, bool kAccumulate>
void choose_a(const Source& a, const Source& b, double scale, Algebra algebra, double* out, std::size_t count) {
  switch (a.kind) {
    case Kind::dense: return choose_b<Algebra, Kind::dense, kAccumulate>(a, b, scale, algebra, out, count);
    case Kind::spread: return choose_b<Algebra, Kind::spread, kAccumulate>(a, b, scale, algebra, out, count);
    default: return choose_b<Algebra, Kind::permuted, kAccumulate>(a, b, scale, algebra, out, count);
  }
}

template <class Algebra>
void block_loop(const Source& a, const Source& b, double scale, bool accumulate, double modulus, double* out,
                std::size_t count) {
  if (accumulate) return choose_a<Algebra, true>(a, b, scale, Algebra(modulus), out, count);
  choose_a<Algebra, false>(a, b, scale, Algebra(modulus), out, count);
}

[[maybe_unused]] Lanes describe() {
  return {hn::Lanes(Tag()),
          HWY_NATIVE_FMA != 0 && HWY_TARGET == HWY_AVX2,
          {block_loop<Sum>, block_loop<Maximum>, block_loop<Modular>}};
}

}  // namespace
}  // namespace sumout::table::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumout::table {

// Highway's own dispatch lives in libhwy, whose version 1.0.3 spends 8 ms of every process on calibrating a timer.
std::vector<Lanes> supported_lanes() {
  std::vector<Lanes> all{HWY_STATIC_DISPATCH(describe)()};
#if HWY_TARGETS & HWY_SSE4
  if (__builtin_cpu_supports("sse4.2")) all.push_back(N_SSE4::describe());
#endif
#if HWY_TARGETS & HWY_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2"))
    all.push_back(N_AVX2::describe());
#endif
  return all;
}

}  // namespace sumout::table
#endif
