// A network under its evidence, without what a question does not depend on.
#pragma once

#include <vector>

#include "control/ticks.hpp"
#include "formula/problem_data.hpp"

namespace sumout {

struct Restriction {
  // Each of its variables has two states or more, and each of its tables depends on all of its scope. With no variable
  // left it is a plain formula, whose scale is the count.
  Formula formula;
  // By the network's variable: its number in the formula, or kNone, and the states that it may still have.
  std::vector<Var> number;
  Lists<State> states;
};

// Adds a linear constraint of the whole network, on the variables and the states that are left.
void add_restricted(const Formula& whole, const Linear& given, Restriction& restriction);

// Takes the variables that are `needed` and the tables within them. A state goes if some table has only zeros for it
// among the states that are left (arc consistency).
Restriction restrict_network(const ProblemAccess::Data& network, const std::vector<bool>& needed, Budget& budget);

// The variables that the probability of the evidence depends on. Any other sums to 1, once its children have gone.
// With `asked`, those that the probabilities of these variables depend on too.
std::vector<bool> needed_for_evidence(const ProblemAccess::Data& network, std::span<const Var> asked = {});

// A marginal depends only on the ancestors of its variable and of the evidence. One pass over the whole network gives
// all marginals, provided that the rows of every other table add up to exactly 1. So this scales those that miss it
// by the rounding of their decimals.
ProblemAccess::Data with_rows_scaled(ProblemAccess::Data network);

}  // namespace sumout
