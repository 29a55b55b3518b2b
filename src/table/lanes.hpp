// All vector loops. Those of the table kernel run over one block of rows, which fits in the first-level cache.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "table/kernel.hpp"

namespace sumout::table {

constexpr std::size_t kMostLanes = 4;

// Where the values of one factor lie, for the rows of a block.
struct Source {
  enum class Kind : std::uint8_t {
    dense,     // Row i is rows[i].
    spread,    // Vector v is the one at rows + offsets[v].
    permuted,  // Like spread, with the lanes of each vector rearranged.
    mask,      // Row i is 1 or 0, as bit i of `bits`.
    one,
  };
  Kind kind = Kind::one;
  const double* rows = nullptr;
  const std::uint32_t* offsets = nullptr;
  const std::uint64_t* bits = nullptr;
  std::array<std::int64_t, kMostLanes> lanes{};
};

// out = scale * a * b, or out += that. `a` has rows. `count` is a multiple of the number of lanes.
using BlockLoop = void (*)(const Source& a, const Source& b, double scale, bool accumulate, double modulus, double* out,
                           std::size_t count);

enum class Merge { copy, sum, maximum };

// In the *normal form* of split rows, a mantissa has a size from 1 to below 2, or is 0 with about this exponent or
// less.
constexpr double kExponentOfZero = -0x1p60;

// Puts any number of rows into `out`, or joins them with those there, in normal form. No mantissa is subnormal or above
// 2^64.
using MergeLoop = void (*)(SplitRows rows, Merge merge, SplitRows out, std::size_t count);

// A double for each of the members of a batch that go through a circuit together. A plain value is one such row. A
// split value is two, its mantissas and then its exponents, in normal form. No value is negative.
constexpr std::size_t kBatchLanes = 8;
struct alignas(64) BatchRow {
  std::array<double, kBatchLanes> lanes;
};

// The numbers of four earlier values a, b, c and d. The step's own value is a * b + c * d.
using BatchStep = std::array<std::uint32_t, 4>;

// Computes the steps' values, which are numbered from `first`, and the last one's derivatives by all earlier values.
// The two values before `first` are 0 and 1. All derivatives are 0 at the start, and those of the steps are so at the
// end.
using BatchLoop = void (*)(std::span<const BatchStep> steps, std::size_t first, BatchRow* values,
                           BatchRow* derivatives);

struct Lanes {
  std::size_t count;
  bool fused;                      // Multiply-add rounds once.
  std::array<BlockLoop, 3> loops;  // By Operation::Kind.
  BlockLoop add_exponents;         // out = scale + a + b. It takes no mask, and does not accumulate.
  MergeLoop merge;
  std::array<BatchLoop, 2> batch;  // For plain values, and for split ones.
};

// The best that the processor runs and the tuning allows.
const Lanes& lanes_for(const Budget& budget);

}  // namespace sumout::table
