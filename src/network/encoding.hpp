// A tabular formula as clauses, for the simplifier, search and diagrams.
#pragma once

#include "formula/formula.hpp"

namespace sumout {

struct Encoding {
  Formula formula;        // It has the tabular formula's count without that one's scale.
  Lists<Lit> indicators;  // For each state of each variable, the literal that is true in it.
};

// A row of 0 becomes a clause, and a row below its table's largest a clause and a weighted variable. That variable is
// free where the row does not apply, with weights that add up to 1. `for_maximum` defines it, at the cost of more
// clauses.
Encoding encode(const Formula& tabular, bool for_maximum);

// The same count, with the scale, from a formula of either kind.
Formula as_clauses(Formula formula);

}  // namespace sumout
