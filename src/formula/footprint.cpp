#include "formula/footprint.hpp"

#include <array>

#include "number/big.hpp"

namespace sumout {
namespace {

// The bytes that a stage needs for each literal, factor, variable and row of a table.
struct Rates {
  std::uint64_t literal;
  std::uint64_t factor;
  std::uint64_t variable;
  std::uint64_t table_row;
};

// In the order of Footprint. They allow for vectors that move as they grow.
constexpr std::array<Rates, 4> kRates{{
    {sizeof(Lit), sizeof(std::uint32_t), 2 * sizeof(Number) + sizeof(Quantifier), sizeof(Number)},
    {12, 24, 100, 0},
    {28, 30, 130, 3 * sizeof(Number)},
    {24, 24, 150, 0},
}};

constexpr std::array<std::uint64_t, 4> kCopiesOfALinear{1, 3, 3, 3};

// A question keeps one copy of the formula, and takes another apart.
constexpr std::uint64_t kStandingCopies = 2;

// Equal numbers often share a box, and each pays its part.
std::uint64_t box_bytes(std::span<const Number> numbers) {
  std::uint64_t bytes = 0;
  for (const Number& number : numbers) {
    if (number.is_boxed()) bytes += number.boxed_bytes() / number.box().owners;
  }
  return bytes;
}

}  // namespace

std::uint64_t bytes_for(Footprint stage, const Formula& formula) {
  const Rates& rates = kRates[static_cast<std::size_t>(stage)];
  return rates.literal * formula.literals() + rates.factor * formula.factors() + rates.variable * formula.variables() +
         rates.table_row * formula.table_rows.items().size() + rates.literal * formula.transition_moves.items().size() +
         kCopiesOfALinear[static_cast<std::size_t>(stage)] *
             (sizeof(Number) * formula.linears.numbers() + sizeof(Linear) * formula.linears.size());
}

Reservation reserve_for(Footprint stage, const Formula& formula, Budget& budget) {
  budget.check();
  Reservation memory(budget);
  memory.resize(bytes_for(stage, formula));
  return memory;
}

std::uint64_t standing_bytes(const ProblemAccess::Data& problem) {
  const Formula& formula = problem.formula;
  return (1 + kStandingCopies) * bytes_for(Footprint::copy, formula) + box_bytes(formula.weights) +
         box_bytes(formula.table_rows.items()) + problem.names.size() * sizeof(std::string) +
         (problem.circuit ? problem.circuit->bytes() / 2 : 0);
}

}  // namespace sumout
