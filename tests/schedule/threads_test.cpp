// The scheduler with search on a second thread, beside the simplifier, the planner and diagrams.
#include "control/parallel.hpp"
#include "method/solve.hpp"
#include "support/cases.hpp"

namespace sumout::testing::threads_test {

TEST(SchedulerThreads, RunSearchBesideTheSimplifier) {
  Unlimited reference;
  reference.options.engine = Engine::table;
  int beside = 0;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    Formula formula = random_formula(random, {60, static_cast<WeightKind>(seed % 4), false, false, true, 9});
    for (int i = 0; i < 12; ++i)
      formula.clauses.add({Lit{random.below(120)}, Lit{random.below(120)}, Lit{random.below(120)}});
    Unlimited run(
        "ticks_before_turns=1,ticks_worth_search_threads=1,ticks_to_add_worker=1,table_threshold=0.1,search_share=0.3,"
        "first_shrinking=0.5,first_simplifying_share=0.1,planning_share=0.05");
    run.options.on_event = [&](const Event& event) {
      // Search reports whenever it has run, and the scheduler only after search's own turns.
      const auto has = [&](std::string_view text) { return event.text.find(text) != std::string_view::npos; };
      if (has("search: width")) ++beside;
      if (has("search:") && has("s to go")) --beside;
      if (has("search starts")) {
        EXPECT_TRUE(has(fmt::format("up to {} threads", usable_threads(2)))) << event.text;
      }
    };
    ASSERT_EQ(count_formula(formula, run.context({}, 2)).count.value,
              count_formula(formula, reference.context()).count.value);
  }
  EXPECT_TRUE(beside > 0 || usable_threads(2) == 1);
}

}  // namespace sumout::testing::threads_test
