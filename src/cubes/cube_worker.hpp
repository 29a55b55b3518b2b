// Counts the cubes of one component, one after another, and keeps what each has taught it for the next.
#pragma once

#include "cubes/executor.hpp"
#include "method/search/search_run.hpp"

namespace sumout {

// Two ways compete for each cube. One search *stays*, with its cache and its learnt clauses, and takes the cube as
// assumptions. The other way counts the cube *afresh*, so it can simplify and plan under the cube, and use any method.
// The way that has won the last cubes gets nearly all the ticks. If they run out and the search does not trail, it
// returns the top of its own tree, so its finished branches are not lost.
class CubeWorker {
 public:
  // The work and the budget must outlive it.
  CubeWorker(const Work& work, Options options, Budget& budget);

  // With all threads at hand.
  CubeResult count(const Cube& cube, double ticks);

 private:
  std::optional<Checkpoint::Node> race(const Cube& cube, double ticks, double& spent);
  bool search_on(Ticks& ticks);
  [[nodiscard]] Checkpoint::Node done_by_search(const RoundedCount& count) const;
  [[nodiscard]] std::vector<Checkpoint::Node> tree_of(std::span<SearchRun::Path> paths, std::size_t depth) const;
  void start_search(const Cube& cube, Ticks& ticks);

  const Work& work_;
  Options options_;
  Context context_;
  bool may_search_;
  std::unique_ptr<SearchRun> search_;
  int lead_ = 0;  // The search gets 2 to this power times the other way's ticks.
};

}  // namespace sumout
