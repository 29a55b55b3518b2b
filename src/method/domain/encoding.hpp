// Finds the variables of many values that a formula encodes in Boolean ones.
#pragma once

#include <vector>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout::domain {

constexpr std::uint32_t kMostValues = 64;  // Of one variable.

// Boolean variables that together stand for one variable. Every model gives them one of these values.
struct Group {
  Lists<Lit> values;  // Each has the true literal of every member.
};

// Every variable is in one group. A group is one-hot, if clauses say that exactly one of its literals is true; or a
// binary code, if its members mostly occur together; or else a single variable. No clause repeats a variable.
std::vector<Group> find_groups(const Lists<Lit>& clauses, Var variables, Ticks& ticks);

}  // namespace sumout::domain
