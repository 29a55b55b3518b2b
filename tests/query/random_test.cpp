#include <gtest/gtest.h>

#include <chrono>

#include "support/random_tester.hpp"

namespace sumout::testing::random_test {

TEST(RandomTester, FindsNoFault) {
  const std::uint64_t first = setting("SUMOUT_FIRST_SEED", 0);
  const auto until = std::chrono::steady_clock::now() + std::chrono::seconds(setting("SUMOUT_RANDOM_SECONDS", 0));
  std::uint64_t seed = first;
  std::uint64_t answered = 0;
  for (; seed < first + 400 || std::chrono::steady_clock::now() < until; ++seed) {
    if (fault_of(draw_trial(seed), &answered).empty()) continue;
    const Trial small = shrink(draw_trial(seed), [](const Trial& trial) { return !fault_of(trial).empty(); });
    FAIL() << "seed " << seed << ": " << fault_of(small) << "\n" << describe(small);
  }
  fmt::print("{} random trials, {} answered\n", seed - first, answered);
  EXPECT_GT(answered, (seed - first) * 3 / 4);
}

TEST(RandomTester, ShrinksToWhatMatters) {
  Random random(1);
  Trial trial{random_formula(random, {}), {{"exact", "true"}, {"seed", "3"}}};
  trial.formula.clauses.add({Lit::of(9), Lit::of(2)});
  const Trial small = shrink(trial, [](const Trial& candidate) {
    const auto starts_with_nine = [](std::span<const Lit> clause) { return clause[0] == Lit::of(9); };
    bool found = false;
    for (const std::span<const Lit> clause : candidate.formula.clauses) found = found || starts_with_nine(clause);
    return found && !candidate.options.empty() && candidate.options.back().first == "seed";
  });
  EXPECT_EQ(small.formula.literals(), 1);
  EXPECT_EQ(small.options.size(), 1);
  EXPECT_TRUE(std::ranges::all_of(small.formula.weights, &Number::is_one));
}

TEST(RandomTester, NoticesAWrongDigit) {
  Answer answer;
  answer.satisfiable = true;
  answer.notation = Answer::Notation::double_float;
  answer.error_bound = "6e-4";
  answer.count = "3.33e-01";
  EXPECT_EQ(fault_of(answer, Number(1) / 3, 3), "");
  answer.count = "3.34e-01";
  EXPECT_NE(fault_of(answer, Number(1) / 3, 3), "");
}

}  // namespace sumout::testing::random_test
