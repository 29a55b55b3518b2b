// The three kinds of weight that the sweeps are compiled for. They have the same members, and no Weight is ever 0.
#pragma once

#include <optional>

#include "diagram/forest.hpp"
#include "number/arithmetic.hpp"

namespace sumout::diagram {

// Equal ratios that were computed in different ways differ in their last places. So ratios that are this near count as
// one, and the error bound pays for the greatest distance that was bridged. Both are in units of the last place.
struct Leeway {
  std::uint64_t allowed = 0;
  std::uint64_t taken = 0;
};

// For functions that are 0 or 1.
struct NoWeights {
  struct Weight {
    bool operator==(const Weight&) const = default;
  };
  struct Ratio {
    bool operator==(const Ratio&) const = default;
  };
  static constexpr bool kIsWeighted = false;
  static constexpr int kCoarsestGrain = 0;

  static Weight one() { return {}; }
  static Weight from(const Number&) { return {}; }
  static Number to_number(Weight) { return 1; }
  static Weight times(Weight, Weight) { return {}; }
  static std::optional<Weight> add(Weight, Weight, Arithmetic) { return Weight(); }
  static std::size_t boxed_bytes(Weight) { return 0; }

  static Ratio even() { return {}; }
  static bool is_even(Ratio) { return true; }
  static Weight split(Weight, Weight, Ratio&, Leeway&) { return {}; }
  static Weight product(Ratio, bool, Ratio, bool) { return {}; }
  static const Ratio& ratio_of(const Forest&, Edge) {
    static constexpr Ratio kEven{};
    return kEven;
  }
  static std::uint64_t hash(Ratio, int /*grain*/) { return 0; }
  static bool matches(Ratio, Ratio, Leeway&) { return true; }
  static std::size_t boxed_bytes(Ratio) { return 0; }
};

// For real floats of up to 63 bits. A ratio is the second weight, and the first is 1.
struct WideWeights {
  using Weight = Wide;
  using Ratio = Wide;
  static constexpr bool kIsWeighted = true;
  static constexpr int kCoarsestGrain = 30;

  static Weight one() { return Wide::one(); }
  static Weight from(const Number& number) { return number.rounded(Number::kWideBits).as_wide(); }
  static Number to_number(Weight weight) { return Number(weight); }
  static Weight times(Weight a, Weight b) { return a * b; }
  // Empty if they cancel.
  static std::optional<Weight> add(Weight a, Weight b, Arithmetic arithmetic) {
    if (arithmetic.maximum) return std::pair(a.exponent, a.mantissa) < std::pair(b.exponent, b.mantissa) ? b : a;
    const Wide sum = a + b;
    return sum.is_zero() ? std::nullopt : std::optional(sum);
  }
  static std::size_t boxed_bytes(Weight) { return 0; }

  static Ratio even() { return Wide::one(); }
  static bool is_even(Ratio ratio) { return ratio == even(); }
  // Returns the common factor of two weights, and leaves the rest in `ratio`.
  static Weight split(Weight first, Weight second, Ratio& ratio, Leeway& leeway) {
    ratio = second / first;
    if (matches(ratio, even(), leeway)) ratio = even();
    return first;
  }
  // Multiplies one weight of `a` by one of `b`. Each flag chooses the second weight if it is true.
  static Weight product(Ratio a, bool of_a, Ratio b, bool of_b) {
    return of_a && of_b ? a * b : of_a ? a : of_b ? b : one();
  }
  static const Ratio& ratio_of(const Forest& forest, Edge edge) {
    static constexpr Ratio kEven = Wide::one();
    return forest.quotients.empty() ? kEven : forest.quotients[edge];
  }
  static Array<Ratio>& ratios_of(Forest& forest) { return forest.quotients; }
  // All ratios in a cell of 2^grain neighbours have one hash. The cells' borders avoid round numbers.
  static std::uint64_t hash(Ratio ratio, int grain) {
    constexpr std::int64_t kOffset = 0x2b7e'1516'28ae'd2a6;
    return static_cast<std::uint64_t>((rank(ratio) + kOffset) >> grain) + (ratio.mantissa < 0 ? kOffset : 0) +
           static_cast<std::uint64_t>(ratio.exponent) * kOffset;
  }
  static bool matches(Ratio a, Ratio b, Leeway& leeway) {
    const auto shifted = static_cast<__uint128_t>(rank(a) - rank(b) + leeway.allowed);
    if (shifted > 2 * leeway.allowed || (a.mantissa ^ b.mantissa) < 0) return false;
    leeway.taken = std::max<std::uint64_t>(leeway.taken, std::abs(static_cast<std::int64_t>(shifted - leeway.allowed)));
    return true;
  }

 private:
  // Neighbouring sizes have neighbouring ranks.
  static __int128_t rank(Wide value) {
    return static_cast<__int128_t>(value.exponent) * Wide::kLeadingBit + value.size();
  }
};

// For integers, MPFR's floats and complex numbers. Their ratios are compared exactly.
struct AnyWeights {
  using Weight = Number;
  using Ratio = diagram::Ratio;
  static constexpr bool kIsWeighted = true;
  static constexpr int kCoarsestGrain = 0;

  static Weight one() { return 1; }
  static Weight from(const Number& number) { return number; }
  static Number to_number(const Weight& weight) { return weight; }
  static Weight times(const Weight& a, const Weight& b) { return a * b; }
  static std::optional<Weight> add(const Weight& a, const Weight& b, Arithmetic arithmetic) {
    Number sum = arithmetic.add(a, b);
    if (!arithmetic.is_exact() && sum.is_small()) sum = arithmetic.convert(sum);  // Exact ones must give a float.
    return sum.is_zero() ? std::nullopt : std::optional(std::move(sum));
  }
  static std::size_t boxed_bytes(const Weight& weight) { return weight.is_boxed() ? weight.boxed_bytes() : 0; }

  static Ratio even() { return {}; }
  static bool is_even(const Ratio& ratio) { return ratio.low.is_one() && ratio.high.is_one(); }
  static Weight split(Weight first, Weight second, Ratio& ratio, Leeway&) {
    if (first == second) {
      ratio = even();
      return first;
    }
    Number factor = common_factor(first, second);
    if (factor.is_small() && factor.is_one()) {
      ratio = {std::move(first), std::move(second)};
    } else {
      ratio = {first == factor ? 1 : first / factor, second / factor};
    }
    return factor;
  }
  static Weight product(const Ratio& a, bool of_a, const Ratio& b, bool of_b) {
    return (of_a ? a.high : a.low) * (of_b ? b.high : b.low);
  }
  static const Ratio& ratio_of(const Forest& forest, Edge edge) {
    return forest.ratios.empty() ? kEven : forest.ratios[edge];
  }
  static Array<Ratio>& ratios_of(Forest& forest) { return forest.ratios; }
  static std::uint64_t hash(const Ratio& ratio, int /*grain*/) { return ratio.low.hash() * 3 + ratio.high.hash(); }
  static bool matches(const Ratio& a, const Ratio& b, Leeway&) { return a == b; }
  static std::size_t boxed_bytes(const Ratio& ratio) { return boxed_bytes(ratio.low) + boxed_bytes(ratio.high); }

 private:
  static inline const Ratio kEven{};
};

// The function of a node times a weight, which means nothing if the edge is kZero.
template <class W>
struct Scaled {
  Edge edge;
  [[no_unique_address]] typename W::Weight weight;
  bool operator==(const Scaled&) const = default;
};

// The sweeps take kBatch pairs at a time through each of their loops. A loop that only reads, or only sorts into
// queues, lets the processor overlap its cache misses.
constexpr std::size_t kBatch = 64;

// The high branch and the low one of some pairs, the last pair first.
template <class W>
using Branches = std::array<Scaled<W>, 2 * kBatch>;

}  // namespace sumout::diagram
