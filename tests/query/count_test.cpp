#include "method/solve.hpp"
#include "support/cases.hpp"

namespace sumout::testing::count_test {

TEST(Count, EveryEngineAgreesWithEnumeration) {
  Unlimited run;
  for (const Case& problem : std::span(small_cases()).first(rounds(kSmallCases))) {
    for (const Engine engine : {Engine::automatic, Engine::diagram, Engine::table, Engine::search}) {
      run.options.engine = engine;
      for (const Arithmetic arithmetic : kArithmetics) {
        run.options.no_simplify = arithmetic.bits > Arithmetic::kDouble;
        ASSERT_TRUE(problem.agrees(count_formula(problem.formula, {run.options, arithmetic, run.budget}).count.value,
                                   arithmetic));
      }
    }
  }
}

TEST(Count, SaysWhetherThereIsAModelWhateverTheWeights) {
  for (const Case& problem : small_cases()) {
    Formula plain = problem.formula;
    std::ranges::fill(plain.weights, 1);
    ASSERT_EQ(count(to_problem(problem.formula)).satisfiable, !enumerate(plain).is_zero()) << describe(problem.formula);
  }
}

TEST(Count, WritesEachNotation) {
  Problem problem(2);
  problem.add_clause({1, 2});
  EXPECT_EQ(count(problem).count, "3");
  EXPECT_EQ(count(problem).real.log10, "0.477121254720");
  problem.set_weight(1, "-1e-400");
  problem.set_weight(-1, "0");
  EXPECT_EQ(count(problem).count, "-2.00000000000e-400");
  EXPECT_TRUE(count(problem).real.negative);
  problem.set_weight(1, "0.1-0.25i");
  Options options;
  options.exact = true;
  EXPECT_EQ(count(problem, options).count, "1/5-1/2i");
}

}  // namespace sumout::testing::count_test
