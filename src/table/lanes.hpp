// The vector loops of the table kernel. Each runs over one block of rows, which fits in the first-level cache.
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
    permuted,  // The same, with its lanes rearranged.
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

// Puts any number of rows into `out`, or joins them with those there. No mantissa is subnormal or above 2^64. Those
// that it writes have sizes from 1 to below 2, or are 0 with an exponent far below all others.
using MergeLoop = void (*)(SplitRows rows, Merge merge, SplitRows out, std::size_t count);

struct Lanes {
  std::size_t count;
  bool fused;                      // Multiply-add rounds once.
  std::array<BlockLoop, 3> loops;  // By Operation::Kind.
  BlockLoop add_exponents;         // out = scale + a + b. It takes no mask, and does not accumulate.
  MergeLoop merge;
};

// All that this processor runs, the best last.
std::vector<Lanes> supported_lanes();

}  // namespace sumout::table
