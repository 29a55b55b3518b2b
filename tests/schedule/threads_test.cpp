// The scheduler with contenders on a second thread, beside the simplifier, the planner and each other.
#include "control/parallel.hpp"
#include "schedule/pipeline.hpp"
#include "support/cases.hpp"

namespace sumout::testing::threads_test {

constexpr std::uint64_t kSeeds = 12;
// Every contender starts at once, and none is quick to win.
constexpr const char* kEarly =
    "ticks_before_turns=1,ticks_before_companions=1,ticks_worth_search_threads=1,ticks_to_add_worker=1,"
    "ticks_before_splitting=1,ticks_before_enumerating=1,table_threshold=0.1,search_share=0.3,first_shrinking=0.5,"
    "first_simplifying_share=0.1,planning_share=0.05";

Formula banded_with_shortcuts(std::uint64_t seed) {
  Random random(seed);
  Formula formula = random_formula(random, {60, static_cast<WeightKind>(seed % 4), false, false, true, 9});
  for (int i = 0; i < 12; ++i)
    formula.clauses.add({Lit{random.below(120)}, Lit{random.below(120)}, Lit{random.below(120)}});
  return formula;
}

// Too wide for the tables, and with models that are few enough to enumerate.
Formula tight_ternary(std::uint64_t seed) {
  Random random(seed);
  Formula formula = random_formula(random, {70, static_cast<WeightKind>(seed % 4), false, false, true, 3});
  formula.clauses = {};
  for (int i = 0; i < 250; ++i)
    formula.clauses.add({Lit{random.below(140)}, Lit{random.below(140)}, Lit{random.below(140)}});
  return formula;
}

// What a count on two threads gives, and its messages without their times.
std::pair<Number, std::string> count_on_two_threads(const Formula& formula, Arithmetic arithmetic) {
  Unlimited run(kEarly);
  std::string messages;
  run.options.on_event = [&](const Event& event) {
    if (event.kind == Event::Kind::detail) (messages += event.text.substr(event.text.find(": "))) += '\n';
  };
  Number count = count_formula(formula, run.context(arithmetic, 2)).count.value;
  return {std::move(count), std::move(messages)};
}

TEST(SchedulerThreads, RunContendersBesideOtherTurns) {
  Unlimited reference;
  reference.options.engine = Engine::search;
  std::string all;
  for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
    const Formula formula = seed % 3 == 0 ? tight_ternary(seed) : banded_with_shortcuts(seed);
    const auto [count, messages] = count_on_two_threads(formula, {});
    ASSERT_EQ(count, count_formula(formula, reference.context()).count.value);
    all += messages;
  }
  if (usable_threads(2) == 1) GTEST_SKIP() << "there is no second core";
  for (const char* expected : {"search ran on a spare", "diagrams ran on a spare", "enumeration ran on a spare",
                               "won on a spare", "search starts on up to 2 threads"})
    EXPECT_NE(all.find(expected), std::string::npos) << expected;
  EXPECT_EQ(all.find("search starts on up to 1 threads"), std::string::npos);
}

TEST(SchedulerThreads, RoundAlikeEveryTime) {
  for (std::uint64_t seed = 0; seed < kSeeds; seed += 2) {
    const Formula formula = banded_with_shortcuts(seed);
    EXPECT_EQ(count_on_two_threads(formula, {Arithmetic::kDouble}).first,
              count_on_two_threads(formula, {Arithmetic::kDouble}).first);
  }
}

}  // namespace sumout::testing::threads_test
