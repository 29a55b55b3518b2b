// Finds cheap plans, and cheaper ones when given more work.
#pragma once

#include <memory>
#include <vector>

#include "plan/cost.hpp"
#include "problem/random.hpp"

namespace sumout {

struct Planned {
  // The planner's own formula, or that with chains for its long factors.
  std::shared_ptr<const Formula> formula;
  Plan plan;
  TableCost cost;
};

class Planner {
 public:
  // Makes a first plan, in time close to linear.
  Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  // Works until the ticks run out, or until it has spent `share` of the best plan's predicted ticks since it was made.
  void improve(Ticks& ticks, double share);
  [[nodiscard]] const Planned& best() const;

 private:
  class Track;
  void try_chains(std::size_t longest, Ticks& ticks);

  std::shared_ptr<const Formula> formula_;
  Random random_;
  std::vector<std::unique_ptr<Track>> tracks_;  // One for each graph, the best first.
  std::size_t attempts_ = 0;
  double spent_ = 0;
};

}  // namespace sumout
