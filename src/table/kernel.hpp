// The fused product and sum over arrays: out = sum over some axes of (filters * product of operands).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "control/ticks.hpp"
#include "number/number.hpp"

namespace sumout::table {

constexpr std::size_t kMostAxes = 48;

// How far a table's index moves for one step along each axis; 0 where the table lacks the axis.
using Strides = std::array<std::size_t, kMostAxes>;

// A clause or an XOR over axes of size 2. Bit i stands for axis i.
struct Filter {
  std::uint64_t axes = 0;
  // A clause fails where its axes have exactly these values. An XOR fails where their parity is bit 0 of this.
  std::uint64_t fails_at = 0;
  bool is_xor = false;

  [[nodiscard]] bool fails(std::uint64_t values) const {
    return is_xor ? (std::popcount(values & axes) & 1U) == fails_at : (values & axes) == fails_at;
  }
};

// Gives one axis by some others, the first of which varies fastest in the moves. UINT32_MAX rules a row out.
struct Link {
  std::vector<std::size_t> inputs;
  std::size_t output;
  std::span<const std::uint32_t> moves;
};

// The space that one step runs over. Axis 0 varies fastest. The result is dense over the axes that are not summed.
struct Space {
  std::vector<std::uint32_t> sizes;
  std::uint64_t summed = 0;      // It has one bit for each axis.
  std::vector<Strides> strides;  // One for each operand.
  std::vector<Filter> filters;   // Only if all sizes are 2.
  std::vector<Link> links;       // Each follows those that give its inputs. Only the linked kernel takes any.

  [[nodiscard]] bool is_given(std::size_t axis) const { return std::ranges::count(links, axis, &Link::output) != 0; }
  [[nodiscard]] bool is_summed(std::size_t axis) const { return (summed >> axis & 1) != 0; }
  // The most additions that one term meets. Each axis is added up in a row, and the vector kernel does so for two at
  // once.
  [[nodiscard]] std::uint64_t depth_of_sum(bool in_vectors) const {
    std::uint64_t depth = 0;
    std::uint64_t longest = 0;
    for (std::uint64_t axes = summed; axes != 0; axes &= axes - 1) {
      depth += sizes[std::countr_zero(axes)] - 1;
      longest = std::max<std::uint64_t>(longest, sizes[std::countr_zero(axes)] - 1);
    }
    return depth + (in_vectors && std::popcount(summed) > 1 ? longest * longest : 0);
  }
};

struct Operation {
  enum class Kind { sum, maximum, modular };
  Kind kind = Kind::sum;
  double modulus = 0;  // Below 2^modulus_bits(). Residues may be negative, and are smaller than it in size.
};

inline double modular_sum(double a, double b, double modulus) {
  return std::abs(a + b) < modulus ? a + b : a + b - std::copysign(modulus, a + b);
}
inline double modular_product(double a, double b, double modulus) {
  const __int128_t product = static_cast<__int128_t>(static_cast<std::int64_t>(a)) * static_cast<std::int64_t>(b);
  return static_cast<double>(static_cast<std::int64_t>(product % static_cast<std::int64_t>(modulus)));
}

// Rows that each have their own exponent: row i is mantissas[i] * 2^exponents[i].
struct SplitRows {
  double* mantissas;
  double* exponents;  // Whole numbers.

  SplitRows operator+(std::size_t rows) const { return {mantissas + rows, exponents + rows}; }
};

// Operands have Rows' padding. Terms are added pairwise, in an order that does not depend on the threads.
// If `out` has exponents, so have the operands, after all their mantissas. A mantissa is 0, or has a size from 1 to
// below 2.
void run_kernel(const Space& space, std::span<const double* const> operands, Operation operation, SplitRows out,
                Budget& budget);

// Computes a step on any numbers, a row at a time, with at least one operand. The memory that the results hold is added
// to `grown`.
void run_scalar_kernel(const Space& space, std::span<const Number* const> operands, bool maximum, Number* out,
                       Reservation& grown, Budget& budget);

// The same two for a space with links, and with at least one operand. They add a row's terms one after another.
void run_linked_kernel(const Space& space, std::span<const double* const> operands, Operation operation, double* out,
                       Budget& budget);
void run_linked_kernel(const Space& space, std::span<const Number* const> operands, bool maximum, Number* out,
                       Reservation& grown, Budget& budget);
// The most additions that one term meets there.
std::uint64_t depth_of_linked_sum(const Space& space, Budget& budget);

// Brings each mantissa that is not 0 to a size from 1 to below 2.
void normalise(SplitRows rows, std::size_t count, const Budget& budget);

int modulus_bits(const Budget& budget);

}  // namespace sumout::table
