// Any formula as a Boolean one, for the simplifier, search and diagrams.
#pragma once

#include "formula/formula.hpp"

namespace sumout {

struct Encoding {
  Formula formula;             // It has the given formula's count without that one's scale.
  Lists<Lit> indicators;       // For each state of each variable, the literal that is true in it.
  std::vector<Number> shares;  // By literal: the part of its weight that comes from tables.

  // Its weights, if the given formula has these.
  [[nodiscard]] std::vector<Number> weights_under(std::span<const Number> given) const;
};

// A row of 0 becomes a clause, and a row below its table's largest a clause and a weighted variable. That variable is
// free where the row does not apply, with weights that add up to 1. `for_maximum` defines it, at the cost of more
// clauses. The other factors keep their kinds.
Encoding encode(const Formula& given, bool for_maximum);

// The same count, with the scale, from any formula.
Formula as_boolean(Formula formula);

}  // namespace sumout
