// Searches the elimination tree from the top, and prunes by a relaxed plan's bounds (after Marinescu and Dechter 2009).
#pragma once

#include "relax/relaxed_plan.hpp"

namespace sumout::maximising {

// The tree that the plan's order would have if no bucket were split.
class SearchTree {
 public:
  // The plan is a matching one that leaves no clause out. It must outlive the tree.
  SearchTree(const RelaxedPlan& plan, Ticks& ticks);

  // If the best assignment's logarithm is above `to_beat`, this returns it, and puts the assignment into the maximised
  // variables of `states`. Otherwise it returns at most `to_beat`. It returns nothing if the ticks or the memory run
  // out, or if the tree is too deep.
  std::optional<double> search(double to_beat, std::span<State> states, Ticks& ticks) const;

 private:
  class Search;

  const RelaxedPlan& plan_;
  Reservation memory_;
  // By variable.
  Lists<Var> children_;                              // One more list has the roots.
  std::vector<std::vector<Var>> contexts_;           // The ancestors that its subtree depends on.
  std::vector<std::vector<std::uint32_t>> leaving_;  // The parts whose results leave its subtree, and so bound it.
};

}  // namespace sumout::maximising
