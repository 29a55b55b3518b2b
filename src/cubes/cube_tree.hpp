// The cubes of one component: which to count next, when to split, and their sum.
#pragma once

#include <map>

#include "cubes/executor.hpp"

namespace sumout {

class CubeTree {
 public:
  CubeTree(Checkpoint::Component& component, const Work& work, double least_ticks, Budget& budget)
      : component_(component), work_(work), least_ticks_(least_ticks), budget_(budget) {}

  // Gives the executor open cubes until it is busy. Returns whether any cube is running.
  bool keep_busy(CubeExecutor& executor);
  void take(const Cube& cube, const CubeResult& result, std::size_t executor_size);
  // The share that is done, if the two halves of a split were equally large.
  [[nodiscard]] double done() const;

 private:
  std::optional<double> split(std::size_t index, const Cube& cube, double tried);

  Checkpoint::Component& component_;
  const Work& work_;
  double least_ticks_;
  Budget& budget_;
  bool cubes_split_themselves_ = component_.least_depth == 0;
  std::map<Cube, double> running_;  // With their ticks.
};

// Of the cubes that are done, in the tree's order.
Counted sum_of_cubes(const Checkpoint::Component& component);

}  // namespace sumout
