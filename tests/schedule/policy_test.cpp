#include "schedule/policy.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace sumout::testing::policy_test {

constexpr std::size_t kSearch = Standing::kSearch;
constexpr std::size_t kDiagrams = 3;
constexpr double kNever = 1e30;

// Engines that need so many ticks and advance evenly, and a simplifier and a planner that never gain.
struct FakeRuns {
  double tables = HUGE_VAL;
  double search = kNever;
  double diagrams = kNever;
  bool has_search = true;
  bool has_pace = true;
  double limit = HUGE_VAL;
  double preparing_share = 0.1;
};

struct Ending {
  Action last;
  double spent;
  std::vector<Standing::Account> accounts;
  double longest_turn;  // As a share of the ticks spent before it, once the formula is no longer young.
};

Ending play(const FakeRuns& runs) {
  const Tuning tuning;
  Policy policy(tuning);
  Standing now;
  now.accounts = {{runs.preparing_share},
                  {runs.preparing_share},
                  {runs.has_search ? tuning.search_share : 0},
                  {tuning.diagram_share}};
  now.spent = 2e5;
  now.table_ticks = runs.tables;
  double longest = 0;
  while (true) {
    now.left = runs.limit - now.spent;
    now.affordable = tuning.table_threshold * now.spent;
    now.until_tables = now.table_ticks / tuning.table_threshold - now.spent;
    const Action action = policy.next_action(now);
    if (action.kind != Action::turn)
      return {action, now.spent + (action.kind == Action::tables ? runs.tables : 0), now.accounts, longest};
    const double needed = action.account == kSearch     ? runs.search
                          : action.account == kDiagrams ? runs.diagrams
                                                        : HUGE_VAL;
    Standing::Account& account = now.accounts[action.account];
    const double turn = std::min(action.ticks, needed - account.spent);
    if (now.spent > 4 * tuning.young_ticks) longest = std::max(longest, turn / now.spent);
    account.spent += turn;
    now.spent += turn;
    if (runs.has_pace) account.predicted = needed - account.spent;
    if (account.spent >= needed) return {action, now.spent, now.accounts, longest};
  }
}

// A search that is far from its end, in a count that is no longer young.
Standing after_ten_seconds() {
  Standing now;
  now.accounts = {{0.1}, {0.1}, {1, 5e9, 1e13}};
  now.spent = 1e10;
  return now;
}

Action first_action(const Standing& now) {
  const Tuning tuning;
  return Policy(tuning).next_action(now);
}

TEST(Policy, NeverStarvesASmallClaim) {
  const Ending ending = play({.limit = 1e13, .preparing_share = 0.02});
  for (const std::size_t account : {Standing::kSimplifier, Standing::kPlanner})
    EXPECT_GT(ending.accounts[account].spent, 0.002 * ending.spent);
}

TEST(Policy, RunsCheapTablesAtOnce) {
  const Ending ending = play({.tables = 1e5});
  EXPECT_EQ(ending.last.kind, Action::tables);
  EXPECT_EQ(ending.spent, 3e5);
}

TEST(Policy, SpendsLittleMoreThanTheWinnerNeeds) {
  for (const double needed : {1e7, 3e8, 1e10, 7e12}) {
    const Ending on_tables = play({.tables = needed});
    EXPECT_EQ(on_tables.last.kind, Action::tables);
    EXPECT_LT(on_tables.spent, 1.5 * needed);
    const Ending by_search = play({.search = needed});
    EXPECT_EQ(by_search.last.account, kSearch);
    EXPECT_LT(by_search.spent, 1.5 * needed);
    const Ending on_diagrams = play({.diagrams = needed});
    EXPECT_EQ(on_diagrams.last.account, kDiagrams);
    EXPECT_LT(on_diagrams.spent, 5 * needed);
  }
}

TEST(Policy, StarvesNoMethodThatCannotTellItsPace) {
  const Ending ending = play({.diagrams = 1e10, .has_pace = false});
  EXPECT_EQ(ending.last.account, kDiagrams);
  EXPECT_LT(ending.spent, 25 * 1e10);
}

TEST(Policy, GivesSearchsShareOnlyWhereAnotherEndIsInSight) {
  const auto share_of_search = [](double diagrams) {
    const Ending ending = play({.search = 1e13, .diagrams = diagrams, .limit = 1e11});
    return ending.accounts[kSearch].spent / ending.spent;
  };
  EXPECT_LT(share_of_search(3e10), 0.2);
  EXPECT_GT(share_of_search(1e13), 0.6);
}

TEST(Policy, CapsItsTurns) { EXPECT_LT(play({.search = 1e13}).longest_turn, 0.25); }

TEST(Policy, LetsSearchFinishBeforeTablesThatAreDue) {
  Standing now = after_ten_seconds();
  now.affordable = now.table_ticks = 1e10;
  EXPECT_EQ(first_action(now).kind, Action::tables);
  now.accounts[kSearch].predicted = 1e8;
  EXPECT_EQ(first_action(now).kind, Action::turn);
}

TEST(Policy, TriesSearchBrieflyBeforeLongTables) {
  Standing now = after_ten_seconds();
  now.affordable = now.table_ticks = 1e10;
  now.accounts[kSearch] = {1};
  const Action action = first_action(now);
  EXPECT_EQ(action.kind, Action::turn);
  EXPECT_EQ(action.account, kSearch);
  EXPECT_LT(action.ticks, 1e9);
}

TEST(Policy, KeepsAGoodRunForASlightlySmallerFormula) {
  Standing now = after_ten_seconds();
  now.shrunk_to = 0.9;
  EXPECT_EQ(first_action(now).kind, Action::start_again);
  now.accounts[kSearch].predicted = 1e10;
  EXPECT_EQ(first_action(now).kind, Action::turn);
  now.shrunk_to = 0.5;
  EXPECT_EQ(first_action(now).kind, Action::start_again);
}

TEST(Policy, TriesAnAffordableHopeFirst) {
  Standing now = after_ten_seconds();
  now.affordable = 3e10;
  now.accounts.push_back({0.1, 0, 2e10});
  EXPECT_EQ(first_action(now).ticks, 2e10);
  now.accounts.back().spent = 2e10;
  EXPECT_NE(first_action(now).account, 3);
}

TEST(Policy, GivesNoTurnWithoutAClaim) {
  EXPECT_EQ(play({.search = 1, .diagrams = 1e10, .has_search = false}).accounts[kSearch].spent, 0);
}

TEST(Policy, GivesUpAtItsLimit) {
  for (const double tables : {2e9, HUGE_VAL}) {
    const Ending ending = play({.tables = tables, .limit = 1e9});
    EXPECT_EQ(ending.last.kind, Action::pause);
    EXPECT_LT(ending.spent, 1.3e9);
  }
}

}  // namespace sumout::testing::policy_test
