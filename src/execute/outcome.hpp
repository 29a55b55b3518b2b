// What counting a formula gives.
#pragma once

#include <span>
#include <string>

#include "execute/table_steps.hpp"

namespace sumout {

// A set of engines has these bits. Checkpoints store them.
constexpr std::uint32_t kDiagramBit = 1;
constexpr std::uint32_t kSearchBit = 2;
constexpr std::uint32_t kTableBit = 4;

struct Outcome {
  Tally tally{1};
  // The most roundings, apart from those to double, that any one model's weight has been through.
  std::uint64_t other_roundings = 0;
  std::uint32_t width = 0;
  std::uint32_t engines = 0;

  // Takes in the outcome of an independent part.
  void multiply(const Outcome& part);
};

// Of one engine's run on the formula. See docs/accuracy.md for the roundings.
Outcome outcome_of_run(Tally tally, const Formula& formula, std::uint32_t width, std::uint32_t engines,
                       std::uint64_t edge_roundings = 0);

// The product of exact factors.
Outcome scale_outcome(std::span<const Number> factors, Arithmetic arithmetic);

// Like "search+table"; "none" for no engine.
std::string engine_names(std::uint32_t engines);

}  // namespace sumout
