// Independent subtrees of a plan on diagrams, which threads compute ahead of the main walk.
#pragma once

#include "evaluate/walk.hpp"

namespace sumout {

class Subtrees {
 public:
  // Chooses among those that lie after `node`. `work_before` has for each node, and for the end, a guess at the work of
  // all nodes before it. It must outlive this.
  Subtrees(PlanSetup& setup, std::span<const double> work_before, std::uint32_t node, int threads);

  // Runs within with_threads(). False if the ticks run out; the next call goes on from there.
  bool resume(Ticks& ticks);
  // Gives the walk the results of all subtrees, and returns the names of the engines that made them.
  MethodNames hand_to(Walk& walk);
  // The work of the subtrees that are finished and lie after this node.
  [[nodiscard]] double work_after(std::uint32_t node) const;

 private:
  // Which thread takes a task does not matter, so the rounded count repeats exactly.
  struct Task {
    std::vector<std::uint32_t> roots;
    Walk::Results results;  // One for each root that is finished.
    std::unique_ptr<Walk> walk;
    double work = 0;
    double spent = 0;
    MethodNames used;
  };

  [[nodiscard]] double work_of(std::uint32_t root) const {
    return work_before_[root + 1] - work_before_[setup_.plan.first[root]];
  }
  void advance(Task& task, double allowance);

  PlanSetup& setup_;
  std::span<const double> work_before_;
  std::vector<Task> tasks_;
};

}  // namespace sumout
