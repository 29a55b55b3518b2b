// A formula in the form that bounds and sampling need.
#pragma once

#include "relax/mini_buckets.hpp"

namespace sumout {

// Its variables are numbered in the order of their removal, the hidden ones first, and its clauses are sorted. Long
// clauses are cut into chains, unless that would more than double the variables.
struct OrderedFormula : LogModel {
  // It has the count of `given` without its scale. No weight is negative or complex, and `order` lists each variable
  // once. With `defined_first`, the defined variables come before those of the independent support.
  OrderedFormula(const Formula& given, const Lists<Lit>& given_implied, const Ordering& order,
                 bool defined_first = false);

  Lists<Lit> implied;
  Ordering old_variables;  // Two orders of one formula number the links of its chains alike.
  Var first_free = 0;      // The variables before it are hidden, or defined by those from it on.
};

}  // namespace sumout
