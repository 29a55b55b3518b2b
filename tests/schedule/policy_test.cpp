#include "schedule/policy.hpp"

#include <gtest/gtest.h>

#include <map>

#include "control/tuning.hpp"

namespace sumout::testing::policy_test {

// Engines that need so many ticks and advance evenly, and a planner that never gains.
struct FakeRuns {
  double tables = HUGE_VAL;
  double search = 1e30;
  double diagrams = 1e30;
  Engine engine = Engine::automatic;
  double limit = HUGE_VAL;
};

struct Ending {
  Activity winner;
  double spent;
  std::map<Activity, double> ticks;
};

Ending play(const FakeRuns& runs) {
  const Tuning tuning;
  Standing now{EngineSet::of(runs.engine)};
  now.spent = 2e5;
  now.table_ticks = now.engines.has(EngineSet::tables) ? runs.tables : HUGE_VAL;
  std::map<Activity, double> ticks;
  while (true) {
    now.left = runs.limit - now.spent;
    now.affordable = tuning.table_threshold * now.spent;
    now.until_tables = now.table_ticks / tuning.table_threshold - now.spent;
    if (now.last != Activity::search && now.last != Activity::diagrams) now.spent_before_turns = now.spent;
    const Action action = next_action(now, tuning);
    if (action.activity == Activity::tables) return {action.activity, now.spent + runs.tables, ticks};
    if (action.activity == Activity::give_up) return {action.activity, now.spent, ticks};
    if (action.activity == Activity::search) now.spent_before_turns = now.spent;
    now.diagram_turns = action.activity == Activity::diagrams ? now.diagram_turns + 1 : 0;
    now.last = action.activity;
    const double needed = action.activity == Activity::search     ? runs.search
                          : action.activity == Activity::diagrams ? runs.diagrams
                                                                  : HUGE_VAL;
    double& own = ticks[action.activity];
    const double turn = std::min(action.activity == Activity::prepare ? now.spent / 4 : action.ticks, needed - own);
    own += turn;
    now.spent += turn;
    if (own >= needed) return {action.activity, now.spent, ticks};
    if (action.activity != Activity::prepare)
      (action.activity == Activity::search ? now.search : now.diagrams) = {own, needed - own, own / needed};
  }
}

TEST(Policy, RunsCheapTablesAtOnce) {
  const Ending ending = play({.tables = 1e5});
  EXPECT_EQ(ending.winner, Activity::tables);
  EXPECT_TRUE(ending.ticks.empty());
}

TEST(Policy, SpendsLittleMoreThanTheWinnerNeeds) {
  for (const double needed : {1e7, 3e8, 1e10, 7e12}) {
    const Ending on_tables = play({.tables = needed});
    EXPECT_EQ(on_tables.winner, Activity::tables);
    EXPECT_LT(on_tables.spent, 2 * needed);
    const Ending by_search = play({.search = needed});
    EXPECT_EQ(by_search.winner, Activity::search);
    EXPECT_LT(by_search.spent, 3 * needed);
    const Ending on_diagrams = play({.diagrams = needed});
    EXPECT_EQ(on_diagrams.winner, Activity::diagrams);
    EXPECT_LT(on_diagrams.spent, 5 * needed);
  }
}

TEST(Policy, LetsSearchFinishBeforeTablesThatAreDue) {
  Standing now{EngineSet::of(Engine::automatic)};
  now.spent = now.affordable = now.table_ticks = 1e9;
  now.last = Activity::prepare;
  now.search = {5e8, 1e7, 0.99};
  EXPECT_EQ(next_action(now, {}).activity, Activity::search);
  now.search = {5e8, 1e12, 0.01};
  EXPECT_EQ(next_action(now, {}).activity, Activity::tables);
}

TEST(Policy, GivesTurnsOnlyToTheChosenEngine) {
  EXPECT_FALSE(play({.tables = 1e10, .engine = Engine::table}).ticks.contains(Activity::search));
  EXPECT_FALSE(play({.tables = 1, .search = 1e10, .engine = Engine::search}).ticks.contains(Activity::diagrams));
  EXPECT_FALSE(play({.tables = 1, .diagrams = 1e10, .engine = Engine::diagram}).ticks.contains(Activity::search));
}

TEST(Policy, GivesUpAtItsLimit) {
  for (const double tables : {2e9, HUGE_VAL}) {
    const Ending ending = play({.tables = tables, .limit = 1e9});
    EXPECT_EQ(ending.winner, Activity::give_up);
    EXPECT_LT(ending.spent, 1.3e9);
  }
}

}  // namespace sumout::testing::policy_test
