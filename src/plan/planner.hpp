// Finds cheap plans, and cheaper ones when given more work.
#pragma once

#include <memory>
#include <vector>

#include "plan/order_search.hpp"

namespace sumout {

class Planner {
 public:
  // Makes a first plan, in time close to linear.
  Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks);

  // Makes the first plan from each variable's place in an order for a similar formula, such as one before a decision.
  Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks,
          std::span<const std::uint32_t> place);

  // Local search from the best plan, for about so many ticks.
  void polish(double duration, Ticks& ticks) { searches_.front().polish(duration, random_, ticks); }
  // Tries the variables in the order of their places, which come from a plan for a similar formula.
  void suggest(std::span<const std::uint32_t> place, Ticks& ticks);
  // Each variable's place in the best plan's order of removal.
  [[nodiscard]] std::vector<std::uint32_t> best_places() const;

  // Works until the ticks run out, or until all that it has spent is `share` of the best plan's predicted ticks.
  void improve(Ticks& ticks, double share);
  [[nodiscard]] bool is_content(double share) const { return spent_ >= share * best().cost.ticks; }
  [[nodiscard]] const Planned& best() const { return searches_.front().best(); }

  // One of improve()'s attempts, which can run on any thread while the planner goes on.
  struct Trial {
    OrderSearch search;
    double duration;
    Random random;
  };
  // The first attempt opens a graph with chains, and cannot be a trial.
  [[nodiscard]] bool has_trials() const { return attempts_ > 0; }
  Trial next_trial(double share, const Ticks& ticks);
  void adopt(Trial trial, double spent);

 private:
  OrderSearch& next_search();
  [[nodiscard]] double next_duration(double share, const Ticks& ticks) const;
  void sort_searches();
  void try_chains(Ticks& ticks);

  std::shared_ptr<const Formula> formula_;
  Random random_;
  std::vector<OrderSearch> searches_;  // One for each graph, the best first.
  std::size_t attempts_ = 0;
  double spent_ = 0;
};

}  // namespace sumout
