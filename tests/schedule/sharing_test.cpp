#include "schedule/sharing.hpp"

#include <gtest/gtest.h>

#include <map>

namespace sumout::testing::sharing_test {

constexpr std::size_t kOther = 3;

// A simplifier and a planner, a search with any number of lanes, and a method with one. None ever ends. Returns each
// account's part of the threads' time, and last the part in which they were idle.
std::vector<double> parts_of_time(const std::vector<double>& shares, int threads) {
  constexpr double kEnd = 1e11;
  const Tuning tuning;
  Policy policy(tuning);
  Sharing sharing(policy, tuning);
  Standing now;
  now.threads = threads;
  now.spent = 1e8;
  for (const double share : shares)
    now.accounts.push_back({.share = share, .prepares = now.accounts.size() < Standing::kSearch});
  std::vector<double> parts(shares.size() + 1);
  std::multimap<double, Action> under_way;  // By when they end.
  for (double time = 0; time < kEnd;) {
    while (std::ssize(under_way) < threads) {
      const Action action = sharing.next_action(now);
      if (action.kind != Action::turn) break;
      ++now.accounts[action.account].busy;
      now.accounts[action.account].is_free = action.account == Standing::kSearch;
      under_way.emplace(time + action.ticks, action);
    }
    const double part = (std::min(under_way.begin()->first, kEnd) - time) / kEnd / threads;
    for (const auto& [end, action] : under_way) parts[action.account] += part;
    parts.back() += part * static_cast<double>(threads - std::ssize(under_way));
    const auto ended = under_way.extract(under_way.begin());
    const Action& action = ended.mapped();
    time = ended.key();
    Standing::Account& account = now.accounts[action.account];
    --account.busy;
    account.is_free = true;
    account.spent += action.ticks;
    now.spent += action.ticks;
    sharing.settle(action, action.ticks, now.spent);
  }
  return parts;
}

TEST(Sharing, GivesEachAccountItsShareOfTwoThreads) {
  const std::vector<double> shares{0.2, 0.1, 0.6, 0.1};
  const std::vector<double> parts = parts_of_time(shares, 2);
  for (std::size_t account = 0; account < shares.size(); ++account)
    EXPECT_NEAR(parts[account], shares[account], 0.07) << account;
  EXPECT_LT(parts.back(), 0.01);
}

TEST(Sharing, KeepsAccountsWithOneLaneBusyAndGivesTheRestToSearch) {
  const std::vector<double> parts = parts_of_time({0.3, 0.2, 0.3, 0.2}, 16);
  for (const std::size_t account : {Standing::kSimplifier, Standing::kPlanner, kOther})
    EXPECT_GT(parts[account], 0.9 / 16) << account;
  EXPECT_GT(parts[Standing::kSearch], 12.5 / 16);
}

}  // namespace sumout::testing::sharing_test
