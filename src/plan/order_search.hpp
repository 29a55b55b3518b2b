// The search for a cheap plan on one formula's primal graph.
#pragma once

#include <memory>
#include <optional>

#include "plan/cost.hpp"
#include "plan/greedy.hpp"

namespace sumout {

struct Planned {
  std::shared_ptr<const Formula> formula;
  Plan plan;
  TableCost cost;
};

// A first order for any graph, in time close to linear.
Ordering first_order(const Graph& graph, std::span<const Quantifier> quantifiers, Ticks& ticks);

class OrderSearch {
 public:
  // Starts from this order, with these variables sliced. If the order is empty, it starts from first_order().
  OrderSearch(std::shared_ptr<const Formula> formula, Ticks& ticks, const Ordering& order = {},
              std::vector<Var> sliced = {});

  [[nodiscard]] const Planned& best() const { return best_; }

  // Takes the order if its plan is cheaper.
  void consider(const Ordering& order, Ticks& ticks);
  // Tries the next heuristic in turn. Local search gets about `duration` ticks.
  void attempt(double duration, Random& random, Ticks& ticks);
  // Leaves the next heuristic to a copy that has just been made, and later takes what that has found.
  void skip_attempt(const Tuning& tuning) { begin_attempt(tuning); }
  void adopt(OrderSearch copy);
  // Local search from the best plan.
  void polish(double duration, Random& random, Ticks& ticks);

 private:
  std::size_t begin_attempt(const Tuning& tuning);
  const Core& core(Ticks& ticks);
  void anneal(Ordering core_order, double heat, double duration, Random& random, Ticks& ticks);

  std::vector<Var> sliced_;
  // Copies share these three.
  std::shared_ptr<const Lists<Var>> scopes_;  // Without the sliced variables.
  std::shared_ptr<const Graph> graph_;
  std::shared_ptr<const Core> core_;
  Planned best_;
  std::size_t attempts_ = 0;
  bool began_wide_ = false;
};

}  // namespace sumout
