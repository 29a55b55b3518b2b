// Finds cheap plans, and cheaper ones when given more work.
#pragma once

#include <memory>
#include <vector>

#include "plan/order_search.hpp"

namespace sumout {

// A plan is for the given formula, or for one with the same count that has further, defined variables. Linear
// constraints are always cut into chains in that way.
class Planner {
 public:
  // Makes a first plan, in time close to linear.
  Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks);

  // Makes the first plan from each variable's place in an order for a similar formula, such as one before a decision.
  // The formula has only clauses and XORs.
  Planner(std::shared_ptr<const Formula> formula, std::uint64_t seed, Ticks& ticks,
          std::span<const std::uint32_t> place);

  // Local search from the best plan, for about so many ticks.
  void polish(double duration, Ticks& ticks) { searches_.front().polish(duration, random_, ticks); }
  // Tries the variables in the order of their places, which come from a plan for a similar formula.
  void suggest(std::span<const std::uint32_t> place, Ticks& ticks);
  // Each variable's place in the best plan's order of removal.
  [[nodiscard]] std::vector<std::uint32_t> best_places() const;

  // From its next attempt on, it also plans for one-hot groups and for twins, which only the tables gain from.
  void look_for_structure();

  // Works until the ticks run out, or until all that it has spent is `share` of the cheapest plan's predicted ticks.
  void improve(Ticks& ticks, double share);
  [[nodiscard]] bool is_content(double share) const { return spent_ >= share * cheapest().cost.ticks; }
  // The best plan for any method to follow, and the best for the tables.
  [[nodiscard]] const Planned& best() const { return searches_.front().best(); }
  [[nodiscard]] const Planned& cheapest() const;

  // One of improve()'s attempts, which can run on any thread while the planner goes on.
  struct Trial {
    OrderSearch search;
    double duration;
    Random random;
  };
  // An attempt that opens further graphs cannot be a trial.
  [[nodiscard]] bool has_trials() const {
    return attempts_ > 0 && structure_ != Structure::wanted && !can_afford_more_moves();
  }
  Trial next_trial(double share, const Ticks& ticks);
  void adopt(Trial trial, double spent);

 private:
  using Searches = std::vector<OrderSearch>;  // One for each graph, the best first.

  enum class Structure : std::uint8_t { ignored, wanted, seen };

  OrderSearch& next_search();
  [[nodiscard]] double next_duration(double share, const Ticks& ticks) const;
  [[nodiscard]] double affordable_moves() const;
  [[nodiscard]] bool can_afford_more_moves() const;
  void open_graphs(Ticks& ticks);
  void open_chains(const Formula& formula, bool tries_all_orders, Searches& searches, Ticks& ticks);
  void open_structures(Ticks& ticks);

  std::shared_ptr<const Formula> formula_;
  Random random_;
  Structure structure_ = Structure::ignored;
  Searches searches_;
  Searches for_tables_;
  double moves_ = 0;         // That the running sums may have.
  double moves_wanted_ = 0;  // That they could use.
  std::size_t attempts_ = 0;
  double spent_ = 0;
};

}  // namespace sumout
