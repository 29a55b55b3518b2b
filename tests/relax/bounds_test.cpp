#include "relax/bounds.hpp"

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "relax/ordered_formula.hpp"
#include "support/cases.hpp"
#include "support/networks.hpp"

namespace sumout::testing::relaxed_bounds_test {

TEST(LogBounds, EncloseNumbersOfAnySize) {
  for (const std::int64_t exponent : {0L, 1L, -5000L, 1L << 40}) {
    const LogBounds bounds = LogBounds::of({Number::wide(3, exponent)});
    const long double want = std::log(3.0L) + static_cast<long double>(exponent) * std::log(2.0L);
    EXPECT_TRUE(bounds.lower < want && want < bounds.upper) << exponent;
    EXPECT_LT(bounds.upper - bounds.lower, 1e-14 * (1 + std::abs(want)));
  }
  EXPECT_EQ(LogBounds::of({0}) * LogBounds(), (LogBounds{-HUGE_VAL, -HUGE_VAL}));
}

TEST(RelaxedBounds, EncloseTheCountAtEveryWidthAndMeetAtTheWidest) {
  int loose = 0;
  for (const int width : {1, 3, 5, 24}) {
    Unlimited run(fmt::format("widest_relaxation={}", width));
    Random random(width);
    for (const Case& problem : mixed_cases()) {
      if (problem.count != problem.absolute_count) continue;
      Formula formula = problem.formula;
      for (Number& weight : formula.weights) weight = absolute(weight);
      Ordering order = numbers_below(formula.variables());
      random.shuffle(order);
      const LogBounds bounds = bounds_within(formula, order, 1e8, run.budget);
      const double truth = log_of(problem.count);
      ASSERT_TRUE(bounds.holds(truth)) << describe(formula);
      ASSERT_TRUE(gate_bounds(formula, run.budget).holds(truth)) << describe(formula);
      const bool meet = bounds.lower == bounds.upper || bounds.upper - bounds.lower < 1e-6;
      ASSERT_TRUE(meet || width != 24 || !formula.linears.empty()) << describe(formula);
      loose += meet ? 0 : 1;
    }
  }
  EXPECT_GT(loose, 100);
}

TEST(RelaxedBounds, EncloseTheCountsOfNetworks) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    Unlimited run(fmt::format("widest_relaxation={}", 2 + random.below(8)));
    const Problem problem = parse_problem(random_network(random, 5, seed % 2 == 0), "network", {});
    const Formula& formula = ProblemAccess::data(problem).formula;
    const double truth = log_of(total_of(distribution_of(problem)));
    ASSERT_TRUE(free_bounds(formula).holds(truth)) << seed;
    ASSERT_TRUE(bounds_within(formula, {}, 1e7, run.budget).holds(truth)) << seed;
  }
}

TEST(RelaxedBounds, TightenWithTuningAndWithWidth) {
  Unlimited run;
  const Formula grid = grid_formula(10, false);
  const double truth = std::log(2030049051145980050.0);
  const OrderedFormula ordered(grid, {}, numbers_below(grid.variables()));
  LogBounds before;
  for (const std::uint32_t width : {2, 6, 10}) {
    const MiniBuckets shape(ordered, numbers_below(ordered.variables()), width, run.ticks);
    RelaxedPlan plan(ordered, shape, RelaxedPlan::Kind::bounding, run.ticks);
    const double untuned = plan.upper_bound();
    plan.tune(10, run.ticks);
    EXPECT_LT(plan.upper_bound(), untuned);
    const LogBounds bounds{plan.lower_bound(std::vector<std::uint8_t>(grid.variables(), 1), run.ticks),
                           plan.upper_bound()};
    EXPECT_TRUE(bounds.holds(truth));
    EXPECT_TRUE(before.lower < bounds.lower && bounds.upper < before.upper) << width;
    before = bounds;
  }
}

}  // namespace sumout::testing::relaxed_bounds_test
