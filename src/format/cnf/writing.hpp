// Writes a formula in the competition's dialect.
#pragma once

#include <string>

#include "formula/problem_data.hpp"

namespace sumout {

// Not every counter reads a multiplier, so the scale becomes further variables and clauses. Weights are exact: in
// decimal where that ends, and else as fractions.
std::string cnf_text(Formula formula, Task task);

}  // namespace sumout
