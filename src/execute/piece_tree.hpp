// The pieces of one component: which to count next, when to split, and their sum.
#pragma once

#include <map>

#include "execute/crew.hpp"

namespace sumout {

class PieceTree {
 public:
  PieceTree(Checkpoint::Component& component, const Work& work, double least_ticks, Budget& budget)
      : component_(component), work_(work), least_ticks_(least_ticks), budget_(budget) {}

  // Gives the crew open pieces until it is busy. Returns whether any piece is running.
  bool keep_busy(Crew& crew);
  void take(const Cube& cube, const PieceResult& result, std::size_t crew_size);
  // The share that is done, if the two halves of a split were equally large.
  [[nodiscard]] double done() const;

 private:
  std::optional<double> split(std::size_t index, const Cube& cube, double tried);

  Checkpoint::Component& component_;
  const Work& work_;
  double least_ticks_;
  Budget& budget_;
  std::map<Cube, double> running_;  // With their ticks.
};

// Of pieces that are all done, in the tree's order.
Outcome sum_of_pieces(const Checkpoint::Component& component);

}  // namespace sumout
