#include "method/solve.hpp"
#include "plan/planner.hpp"
#include "simplify/reduction.hpp"
#include "support/cases.hpp"
#include "support/methods.hpp"

namespace sumout::testing::split_run_test {

struct Outcome {
  Number count;
  int turns = 0;
};

// Every branch is worth splitting again, and every turn is as short as can be.
Outcome by_splitting(const Formula& formula, Arithmetic arithmetic, const std::string& tune) {
  Unlimited run("split_leaf_ratio=0.001,split_least_gain=0," + tune);
  const Context context = run.context(arithmetic);
  Reduction settled(formula, run.ticks);
  if (settled.is_refuted()) return {0};
  Outcome outcome{RoundedCount::of_product(std::exchange(settled.formula.scale, {}), arithmetic).value};
  if (settled.formula.variables() == 0) return outcome;
  Planner planner(std::make_shared<const Formula>(settled.formula), 0, run.ticks);
  planner.improve(run.ticks, 1e3);
  const std::unique_ptr<Run> splitting = started("splitting", planner.best(), context);
  for (bool is_finished = false; !is_finished; ++outcome.turns) {
    Ticks ticks(run.budget, 1);
    is_finished = splitting->take_turn(ticks);
    EXPECT_TRUE(splitting->progress() >= 0 && splitting->progress() <= 1.001) << splitting->progress();
  }
  outcome.count = outcome.count * splitting->count().count.value;
  return outcome;
}

TEST(SplitRun, AgreesWithTryingEveryAssignment) {
  std::size_t turn = 0;
  int split = 0;
  for (const Case& problem : std::span(small_cases()).first(rounds(kSmallCases))) {
    for (const char* tune : {"split_simplifying=0,split_planning=0", "split_simplifying=1e5"}) {
      const Arithmetic arithmetic = kArithmetics[(++turn / 2) % kArithmetics.size()];
      const Outcome outcome = by_splitting(problem.formula, arithmetic, tune);
      ASSERT_TRUE(problem.agrees(outcome.count, arithmetic)) << tune;
      split += outcome.turns > 2 ? 1 : 0;
    }
  }
  EXPECT_GT(split, rounds(200));
}

TEST(SplitRun, AgreesWithTablesOnFormulasThatFallApart) {
  Unlimited reference;
  reference.options.engine = Engine::table;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const Formula formula = random_formula(random, {28, static_cast<WeightKind>(seed % 4), false, false, true, 9});
    ASSERT_EQ(by_splitting(formula, {}, "split_candidates=2").count,
              count_formula(formula, reference.context()).count.value);
  }
}

}  // namespace sumout::testing::split_run_test
