// Finds groups of literals of which at most one is true.
#pragma once

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

struct OneHotGroup {
  std::vector<Lit> literals;  // Three or more, with one quantifier.
  bool is_exact;              // One of them is true.
};

// By literal: those that a binary clause forbids beside it, in rising order.
Lists<Lit> exclusions(const Formula& formula, Ticks& ticks);

// Groups that share no variable. A linear constraint shows each, or a binary clause for each pair.
std::vector<OneHotGroup> one_hot_groups(const Formula& formula, Ticks& ticks);

}  // namespace sumout
