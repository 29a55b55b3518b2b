// What to do next for a component. This is a pure function of the figures below, so it can be tested without engines.
//
// Work goes in rounds: simplify and plan, give search a turn, give diagrams some turns. Each gets a share of all ticks
// spent so far, so the rounds grow, and no engine can cost much more than the winner did.
#pragma once

#include <cmath>
#include <optional>

#include "control/context.hpp"

namespace sumout {

enum class Activity { none, prepare, search, diagrams, tables, give_up };

// All in ticks.
struct Standing {
  struct OfRun {
    double spent = 0;
    double predicted = HUGE_VAL;  // Until its end, by its recent pace.
    double progress = 0;
  };

  EngineSet engines;
  bool is_network = false;
  int search_threads = 1;
  double spent = 0;
  double left = HUGE_VAL;
  double table_ticks = HUGE_VAL;   // Predicted, for the best plan that fits the memory.
  double affordable = 0;           // Tables that take no longer should run now.
  double until_tables = HUGE_VAL;  // What must be spent before that is so.
  std::optional<OfRun> search{};
  std::optional<OfRun> diagrams{};
  Activity last = Activity::none;
  double spent_before_turns = 0;  // In this round, as is the next.
  int diagram_turns = 0;
};

struct Action {
  Activity activity;
  double ticks = 0;  // For an engine's turn.
};

Action next_action(const Standing& standing, const Tuning& tuning);

}  // namespace sumout
