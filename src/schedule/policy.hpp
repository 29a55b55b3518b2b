// What to do next for a component. It follows from the figures below alone, so it can be tested without any method.
//
// The simplifier, the planner and the methods take turns in a fixed order. A turn is a *share* of all ticks spent so
// far, so the rounds grow, and the losers cannot cost much more than the winner. A method's share rises as its
// predicted end comes near. The methods that last stand outside the rounds, since those begin anew whenever the formula
// shrinks. Each of them gets a turn whenever it has fallen behind its share.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "control/tuning.hpp"

namespace sumout {

// All in ticks.
struct Standing {
  // The first accounts are these. From search on they are the methods'.
  static constexpr std::size_t kSimplifier = 0;
  static constexpr std::size_t kPlanner = 1;
  static constexpr std::size_t kSearch = 2;

  struct Account {
    double share = 0;             // 0 if it has no use for a turn.
    double spent = 0;             // By a method's current run.
    double predicted = HUGE_VAL;  // Until that run's end, by its recent pace. Before its first turn, its hoped cost.
    // The rest matters only on several threads.
    int busy = 0;           // The threads of its turns that are under way.
    bool is_free = true;    // It can begin a turn now.
    bool loops = false;     // A turn can use several threads.
    bool prepares = false;  // It is one of the preparation's chores.
  };

  std::vector<Account> accounts;
  std::vector<Account> lasting;
  int threads = 1;  // This component's part of them.
  double spent = 0;
  double spent_beside_lasting = 0;  // The shares of those that last are multiples of this.
  double left = HUGE_VAL;
  double table_ticks = HUGE_VAL;   // Predicted, for the best plan that fits the memory.
  double affordable = 0;           // Tables that take no longer should run now.
  double until_tables = HUGE_VAL;  // What must be spent before the tables are affordable.
  double shrunk_to = 1;            // The size of the simplifier's formula, beside the one that the runs have.
};

struct Action {
  enum Kind { turn, lasting_turn, tables, start_again, pause };
  Kind kind;
  std::size_t account = 0;
  double ticks = 0;
  int threads = 1;
};

class Policy {
 public:
  explicit Policy(const Tuning& tuning) : tuning_(tuning) {}

  Action next_action(const Standing& now);

  // Whether a run is so near its end that a better formula or plan is not worth losing it for.
  [[nodiscard]] bool is_worth_keeping(const Standing::Account& account) const;
  // With the bonus for a near end.
  [[nodiscard]] double share_of(const Standing& now, std::size_t account) const;
  // The action, if any, that comes before all turns by shares.
  std::optional<Action> urgent_action(const Standing& now);
  static std::optional<Action> lasting_turn(const Standing& now);

 private:
  struct Gift {
    std::size_t account = Standing::kSearch;
    double share = 0;
  };

  [[nodiscard]] Gift gift_from_search(const Standing& now) const;
  [[nodiscard]] double base_share(const Standing& now, std::size_t account) const;
  [[nodiscard]] bool should_start_again(const Standing& now) const;
  [[nodiscard]] double length_of_turn(const Standing& now, std::size_t account) const;
  [[nodiscard]] double shortest_preparing_turn(const Standing& now, std::size_t account) const;

  const Tuning& tuning_;
  std::size_t current_ = SIZE_MAX;  // Whose turn it is.
  double began_at_ = 0;             // All ticks spent before that turn.
  bool has_tried_search_ = false;
  std::vector<double> saved_;  // By account: what short turns have saved up, or long ones have overdrawn.
};

}  // namespace sumout
