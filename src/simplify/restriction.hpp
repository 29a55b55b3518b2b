// A network under its evidence, without what a question does not depend on.
#pragma once

#include <vector>

#include "problem/budget.hpp"
#include "problem/problem_data.hpp"

namespace sumout {

struct Restriction {
  // Each of its variables has two states or more, and each of its tables depends on all of its scope. With no variable
  // left it is a plain formula, whose scale is the count.
  Formula formula;
  // By the network's variable: its number in the formula, or kNone, and the states that it may still have.
  std::vector<Var> number;
  Lists<State> states;
};

// Takes the variables that are `needed` and the tables within them. A state goes if some table has only zeros for it
// among the states that are left (arc consistency).
Restriction restrict_network(const ProblemAccess::Data& network, const std::vector<bool>& needed, Budget& budget);

// The variables that the probability of the evidence depends on. Any other sums to 1, once its children have gone.
std::vector<bool> needed_for_evidence(const ProblemAccess::Data& network);

// Variables whose marginals one pass can give, and the variables that it needs.
struct MarginalGroup {
  std::vector<Var> members;
  std::vector<bool> needed;
};

// A marginal depends only on the ancestors of its variable and of the evidence. Other tables could stay if their rows
// added up to exactly 1, so there is one group unless some are rounded.
std::vector<MarginalGroup> marginal_groups(const ProblemAccess::Data& network);

}  // namespace sumout
