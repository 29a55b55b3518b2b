// The memory that the stages of a count need for a formula, apart from their tables, diagrams and caches.
//
// A library shares its process with a host and with other counts, so the process's size says nothing about one count.
// Instead each stage reserves, before it starts, an estimate in proportion to the size of its formula.
#pragma once

#include <cstdint>

#include "control/budget.hpp"
#include "formula/problem_data.hpp"

namespace sumout {

enum class Footprint {
  copy,         // One more copy. It shares the boxes of numbers.
  settling,     // Unit propagation, and splitting into components.
  planning,     // With the methods' own lists of clauses and weights.
  simplifying,  // The dearest technique.
};

std::uint64_t bytes_for(Footprint stage, const Formula& formula);

// Throws Stopped if there is not enough, or time is up.
[[nodiscard]] Reservation reserve_for(Footprint stage, const Formula& formula, Budget& budget);

// The problem itself, and the copies of its formula that a question holds to its end.
std::uint64_t standing_bytes(const ProblemAccess::Data& problem);

}  // namespace sumout
