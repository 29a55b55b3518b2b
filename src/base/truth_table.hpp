// A word as the truth table of a function of six variables: bit r is its value in row r.
#pragma once

#include <array>
#include <cstdint>

namespace sumout {

// The rows whose number has bit i set.
constexpr std::array<std::uint64_t, 6> kRowsWithBit = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
                                                       0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000};

constexpr std::uint64_t rows_where(std::size_t bit, bool value) {
  return value ? kRowsWithBit[bit] : ~kRowsWithBit[bit];
}

}  // namespace sumout
