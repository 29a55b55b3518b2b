// The two kinds of value that a batch computes with. Each holds one number for each of its lanes.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace sumout::batch {

constexpr std::size_t kLanes = 8;

// A value is two vectors, each as wide as AVX2 has them.
#define SUMOUT_EACH_LANE _Pragma("GCC unroll 2") for (std::size_t half = 0; half < 2; ++half)

using Doubles = double __attribute__((vector_size(32), aligned(32)));
using Bits = std::uint64_t __attribute__((vector_size(32), aligned(32)));

struct Plain {
  Doubles value[2];

  void set(std::size_t lane, double number) { value[lane / 4][lane % 4] = number; }
  [[nodiscard]] double get(std::size_t lane) const { return value[lane / 4][lane % 4]; }

  // GCC copies a whole struct in narrower pieces, and a vector that is loaded from those at once stalls the processor.
  [[gnu::always_inline]] void set_to(const Plain& other) { SUMOUT_EACH_LANE value[half] = other.value[half]; }
  [[gnu::always_inline]] void set_to(const Plain& a, const Plain& b, const Plain& c, const Plain& d) {
    SUMOUT_EACH_LANE value[half] = a.value[half] * b.value[half] + c.value[half] * d.value[half];
  }
  [[gnu::always_inline]] void add_product(const Plain& a, const Plain& b) {
    SUMOUT_EACH_LANE value[half] += a.value[half] * b.value[half];
  }
};

// The number is mantissa * 2^exponent, with a mantissa from 1 to 2. There is no 0: a number far below any product of
// doubles stands for it, and so no operation has a special case.
struct Ranged {
  static constexpr double kZeroExponent = -0x1p44;

  Doubles mantissa[2];
  Doubles exponent[2];

  void set(std::size_t lane, double number) {
    int power = 0;
    const double fraction = std::frexp(number, &power);
    mantissa[lane / 4][lane % 4] = number == 0 ? 1 : 2 * fraction;
    exponent[lane / 4][lane % 4] = number == 0 ? kZeroExponent : power - 1;
  }
  [[nodiscard]] double mantissa_of(std::size_t lane) const { return mantissa[lane / 4][lane % 4]; }
  [[nodiscard]] double exponent_of(std::size_t lane) const { return exponent[lane / 4][lane % 4]; }
  [[nodiscard]] bool is_zero(std::size_t lane) const { return exponent_of(lane) < kZeroExponent / 2; }

  [[gnu::always_inline]] void set_to(const Ranged& other) {
    SUMOUT_EACH_LANE {
      mantissa[half] = other.mantissa[half];
      exponent[half] = other.exponent[half];
    }
  }
  [[gnu::always_inline]] void set_to(const Ranged& a, const Ranged& b, const Ranged& c, const Ranged& d) {
    SUMOUT_EACH_LANE set_sum(half, a.mantissa[half] * b.mantissa[half], a.exponent[half] + b.exponent[half],
                             c.mantissa[half] * d.mantissa[half], c.exponent[half] + d.exponent[half]);
  }
  [[gnu::always_inline]] void add_product(const Ranged& a, const Ranged& b) {
    SUMOUT_EACH_LANE set_sum(half, Doubles(mantissa[half]), Doubles(exponent[half]),
                             a.mantissa[half] * b.mantissa[half], a.exponent[half] + b.exponent[half]);
  }

 private:
  // Adding 2^52 to a small integer puts it into a double's lowest bits.
  [[gnu::always_inline]] void set_sum(std::size_t half, const Doubles& first, const Doubles& first_power,
                                      const Doubles& second, const Doubles& second_power) {
    constexpr double kBias = 0x1p52 + 1023;
    constexpr double kNegligible = -100;
    constexpr std::uint64_t kOne = std::uint64_t{1023} << 52;
    constexpr std::uint64_t kTwoTo52 = std::uint64_t{1023 + 52} << 52;
    const auto is_first_larger = first_power > second_power;
    const Doubles power = is_first_larger ? first_power : second_power;
    const Doubles gap = (is_first_larger ? second_power : first_power) - power;
    const Doubles shift = (gap > kNegligible ? gap : kNegligible + Doubles{}) + kBias;
    const Doubles sum =
        (is_first_larger ? first : second) + (is_first_larger ? second : first) * Doubles(Bits(shift) << 52);
    mantissa[half] = Doubles((Bits(sum) & (~std::uint64_t{0} >> 12)) | kOne);
    exponent[half] = power + (Doubles(Bits(sum) >> 52 | kTwoTo52) - kBias);
  }
};

#undef SUMOUT_EACH_LANE

}  // namespace sumout::batch
