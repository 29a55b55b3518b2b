// Seeded random networks, and the weight of every assignment to a problem's shown variables.
#pragma once

#include <map>

#include "support/problems.hpp"

namespace sumout::testing {

// A UAI file of up to so many variables with one to five states. Some entries are 0, and some tables are constant.
std::string random_network(Random& random, Var most_variables, bool bayesian);

// One or two linear ones, on any of its variables.
void add_random_constraints(Random& random, Problem& network);

// Clauses, XORs, tables and linear constraints, on so many Boolean variables and three of more states.
Formula formula_of_all_kinds(Random& random, Var booleans);

// Found by trying all assignments. Those of a formula that are no model are left out, as are a network's zeros.
using Distribution = std::map<Assignment, Number>;
Distribution distribution_of(const Problem& problem);

Number total_of(const Distribution& distribution);

}  // namespace sumout::testing
