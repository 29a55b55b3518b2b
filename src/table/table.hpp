// A function of a few variables, with a row for each assignment.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "formula/formula.hpp"
#include "number/rounded_count.hpp"
#include "table/kernel.hpp"
#include "table/rows.hpp"

namespace sumout::table {

// The rows are doubles that share one exponent. Floats that lie too far apart for that are *split*: each has an
// exponent of its own too. All other rows are Numbers.
struct Table {
  std::vector<Var> vars;  // The first varies fastest.

  Rows doubles;
  std::int64_t exponent = 0;  // A row stands for its double times 2^exponent.
  // Bounds on the size of the doubles that are not 0. They tell, before a step, that it cannot under- or overflow.
  double least = 1;
  double most = 1;

  Rows exponents;
  double most_exponent = 0;  // A bound on their size, in rows that are not 0.
  std::vector<Number> numbers;
  std::optional<Reservation> numbers_memory;

  Roundings roundings;
  bool shared = false;  // Several steps read it, perhaps at once.

  [[nodiscard]] std::size_t bytes() const {
    return (doubles.size() + exponents.size()) * sizeof(double) + numbers.size() * sizeof(Number);
  }
  [[nodiscard]] bool has_doubles() const { return numbers.empty(); }
  [[nodiscard]] bool is_split() const { return exponents.size() != 0; }
  [[nodiscard]] SplitRows split_rows() const { return {doubles.data(), exponents.data()}; }
  [[nodiscard]] std::size_t size() const { return has_doubles() ? doubles.size() : numbers.size(); }
};

}  // namespace sumout::table
