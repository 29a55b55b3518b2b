// Highway compiles this file once for each instruction set.
#include "table/lanes.hpp"

#include <cassert>

#include "control/tuning.hpp"

// Blocks are laid out for at most four lanes, so wider sets would add nothing.
// A better target has a lower bit. Other processors get the one target that the compiler's flags allow.
#ifdef __x86_64__
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | (HWY_AVX2 - 1))
#else
#define HWY_COMPILE_ONLY_STATIC
#endif
// Its own checks would call into libhwy, which we do not link.
#define HWY_IS_DEBUG_BUILD 0
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/lanes.cpp"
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

struct Exponents {
  static HWY_INLINE Vec multiply(Vec a, Vec b) { return hn::Add(a, b); }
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
  assert(count % lanes == 0);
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

void add_exponents(const Source& a, const Source& b, double scale, bool /*accumulate*/, double /*modulus*/, double* out,
                   std::size_t count) {
  choose_a<Exponents, false>(a, b, scale, {}, out, count);
}

// The lowest bits of this number plus a whole e are the field of the exponent in the double 2^e.
constexpr double kBiasedZero = 0x1p52 + 1023;

// Stores mantissa * 2^exponent in the normal form of split rows. If no number is negative, no sum cancels, and so the
// exponent of a 0 is far below all others already.
template <bool kIsSigned, class AnyTag>
HWY_INLINE void store_split(AnyTag tag, hn::Vec<AnyTag> mantissa, hn::Vec<AnyTag> exponent, SplitRows out) {
  const hn::RebindToUnsigned<AnyTag> bits;
  const auto all = [tag](double value) HWY_ATTR { return hn::Set(tag, value); };
  const auto field = hn::Set(bits, std::uint64_t{0x7ff} << 52);
  const auto biased = hn::BitCast(tag, hn::ShiftRight<52>(hn::BitCast(bits, kIsSigned ? hn::Abs(mantissa) : mantissa)));
  exponent = hn::Add(exponent, hn::Sub(hn::Or(biased, all(0x1p52)), all(kBiasedZero)));
  const auto is_zero = hn::Eq(mantissa, all(0));
  hn::StoreU(hn::IfThenZeroElse(is_zero, hn::Or(hn::AndNot(hn::BitCast(tag, field), mantissa), all(1))), tag,
             out.mantissas);
  hn::StoreU(kIsSigned ? hn::IfThenElse(is_zero, all(kExponentOfZero), exponent) : exponent, tag, out.exponents);
}

// Stores the sum or the maximum of two split floats. The exponent of a 0 among them is far below all others.
template <Merge kMerge, bool kIsSigned, class AnyTag, class AnyVec = hn::Vec<AnyTag>>
HWY_INLINE void store_merged(AnyTag tag, AnyVec a, AnyVec a_exponent, AnyVec b, AnyVec b_exponent, SplitRows out) {
  constexpr double kWidestGap = 200;  // A term that is smaller by more bits is lost in the rounding of the sum anyway.
  const hn::RebindToUnsigned<AnyTag> bits;
  const AnyVec exponent = hn::Max(a_exponent, b_exponent);
  const auto power = [&](AnyVec own) HWY_ATTR {
    const auto biased = hn::Add(hn::Max(hn::Sub(own, exponent), hn::Set(tag, -kWidestGap)), hn::Set(tag, kBiasedZero));
    return hn::BitCast(tag, hn::ShiftLeft<52>(hn::BitCast(bits, biased)));
  };
  a = hn::Mul(a, power(a_exponent));
  b = hn::Mul(b, power(b_exponent));
  store_split<kIsSigned>(tag, kMerge == Merge::sum ? hn::Add(a, b) : hn::Max(a, b), exponent, out);
}

template <Merge kMerge, class AnyTag>
HWY_INLINE void merge_vector(AnyTag tag, SplitRows rows, SplitRows out) {
  const auto mantissa = hn::LoadU(tag, rows.mantissas);
  const auto exponent = hn::LoadU(tag, rows.exponents);
  if constexpr (kMerge == Merge::copy) {
    store_split<true>(tag, mantissa, exponent, out);
  } else {
    // A mask makes a mantissa 0 and leaves its exponent.
    const auto own = hn::IfThenElse(hn::Eq(mantissa, hn::Zero(tag)), hn::Set(tag, kExponentOfZero), exponent);
    store_merged<kMerge, true>(tag, mantissa, own, hn::LoadU(tag, out.mantissas), hn::LoadU(tag, out.exponents), out);
  }
}

template <Merge kMerge>
void merge_rows(SplitRows rows, SplitRows out, std::size_t count) {
  std::size_t row = 0;
  for (; row + hn::Lanes(Tag()) <= count; row += hn::Lanes(Tag())) merge_vector<kMerge>(Tag(), rows + row, out + row);
  for (; row < count; ++row) merge_vector<kMerge>(hn::CappedTag<double, 1>(), rows + row, out + row);
}

void merge_loop(SplitRows rows, Merge merge, SplitRows out, std::size_t count) {
  switch (merge) {
    case Merge::copy: return merge_rows<Merge::copy>(rows, out, count);
    case Merge::sum: return merge_rows<Merge::sum>(rows, out, count);
    case Merge::maximum: return merge_rows<Merge::maximum>(rows, out, count);
  }
}

// out = a * b + c * d, or without `d`, out = a * b + c. No operation is fused, so all processors give the same result.
template <bool kIsSplit, bool kHasD>
HWY_INLINE void add_products(BatchRow* out, const BatchRow* a, const BatchRow* b, const BatchRow* c,
                             const BatchRow* d) {
#pragma GCC unroll 4
  for (std::size_t lane = 0; lane < kBatchLanes; lane += hn::Lanes(Tag())) {
    const auto at = [lane](const BatchRow* row) HWY_ATTR { return hn::Load(Tag(), &row->lanes[lane]); };
    const Vec first = hn::Mul(at(a), at(b));
    const Vec second = kHasD ? hn::Mul(at(c), at(d)) : at(c);
    if constexpr (kIsSplit) {
      store_merged<Merge::sum, false>(Tag(), first, hn::Add(at(a + 1), at(b + 1)), second,
                                      kHasD ? hn::Add(at(c + 1), at(d + 1)) : at(c + 1),
                                      {&out[0].lanes[lane], &out[1].lanes[lane]});
    } else {
      hn::Store(hn::Add(first, second), Tag(), &out->lanes[lane]);
    }
  }
}

template <bool kIsSplit>
void batch_loop(std::span<const BatchStep> steps, std::size_t first, BatchRow* values, BatchRow* derivatives) {
  constexpr std::size_t kRows = kIsSplit ? 2 : 1;  // Of one value.
  const auto value = [values](std::size_t index) { return values + kRows * index; };
  const auto derivative = [derivatives](std::size_t index) { return derivatives + kRows * index; };
  // The compiler would copy a row in narrower pieces, and a vector that is loaded from those stalls the processor.
  const auto copy = [](const BatchRow* from, BatchRow* to) HWY_ATTR {
#pragma GCC unroll 2
    for (std::size_t row = 0; row < kRows; ++row) {
#pragma GCC unroll 4
      for (std::size_t lane = 0; lane < kBatchLanes; lane += hn::Lanes(Tag()))
        hn::Store(hn::Load(Tag(), &from[row].lanes[lane]), Tag(), &to[row].lanes[lane]);
    }
  };
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const auto [a, b, c, d] = steps[index];
    assert(std::max({a, b, c, d}) < first + index);
    add_products<kIsSplit, true>(value(first + index), value(a), value(b), value(c), value(d));
  }
  const std::size_t zero = first - 2;
  const std::size_t one = first - 1;
  copy(value(one), derivative(first + steps.size() - 1));
  for (std::size_t index = steps.size(); index-- > 0;) {
    const auto [a, b, c, d] = steps[index];
    BatchRow own[kRows];  // The compiler keeps this copy in registers.
    copy(derivative(first + index), own);
    copy(value(zero), derivative(first + index));
    add_products<kIsSplit, false>(derivative(a), own, value(b), derivative(a), nullptr);
    if (b != one) add_products<kIsSplit, false>(derivative(b), own, value(a), derivative(b), nullptr);
    if (c == zero) continue;
    add_products<kIsSplit, false>(derivative(c), own, value(d), derivative(c), nullptr);
    if (d != one) add_products<kIsSplit, false>(derivative(d), own, value(c), derivative(d), nullptr);
  }
}

[[maybe_unused]] Lanes describe() {
  return {hn::Lanes(Tag()),
          HWY_NATIVE_FMA != 0 && HWY_TARGET == HWY_AVX2,
          {block_loop<Sum>, block_loop<Maximum>, block_loop<Modular>},
          add_exponents,
          merge_loop,
          {batch_loop<false>, batch_loop<true>}};
}

}  // namespace
}  // namespace sumout::table::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumout::table {

// All that this processor runs, the best last. Highway's own dispatch lives in libhwy, whose version 1.0.3 spends 8 ms
// of every process on calibrating a timer.
static std::vector<Lanes> supported_lanes() {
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

const Lanes& lanes_for(const Budget& budget) {
  static const std::vector<Lanes> all = supported_lanes();
  return all[std::min(static_cast<std::size_t>(budget.tuning().instruction_set), all.size() - 1)];
}

}  // namespace sumout::table
#endif
