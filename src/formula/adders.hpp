// A linear constraint as a circuit of binary adders. Its size grows only with the digits of the coefficients.
#pragma once

#include "control/budget.hpp"
#include "formula/formula.hpp"

namespace sumout {

// Adds clauses and XORs that say the same as a constraint in normal form, and that define new variables. The terms are
// added up in rising order of their variables' places.
void add_as_adders(const Linear& normal, std::span<const std::uint32_t> place, Formula& formula, Budget& budget);

}  // namespace sumout
