#include "method/solve.hpp"
#include "simplify/reduction.hpp"
#include "support/cases.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::count_test {

TEST(Count, EveryEngineAgreesWithEnumeration) {
  Unlimited run;
  for (const Case& problem : std::span(mixed_cases()).first(rounds(kSmallCases))) {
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

// The tunings send each formula to the running sums, to its encoding as clauses, or to the threads.
TEST(Count, AgreesWithEnumerationOnAllKindsOfFactorTogether) {
  int counted = 0;
  for (const std::uint64_t seed : seeds(rounds(300))) {
    Random random(seed);
    const Formula formula = formula_of_all_kinds(random, 2 + random.below(5));
    const Number want = total_of(distribution_of(to_problem(formula)));
    counted += want.is_zero() ? 0 : 1;
    for (const Engine engine : {Engine::automatic, Engine::diagram, Engine::table, Engine::search}) {
      Unlimited run(std::array{"", "ticks_before_encoding=1,ticks_before_turns=1,table_threshold=0.1", "first_moves=1",
                               kEagerThreads}[seed % 4]);
      run.options.engine = engine;
      run.options.no_simplify = random.coin();
      ASSERT_EQ(count_formula(formula, run.context({}, seed % 4 == 3 ? 4 : 1)).count.value, want) << "seed " << seed;
    }
  }
  EXPECT_GT(counted, rounds(120));
}

TEST(Count, HasCasesWhoseLinearConstraintsOutliveSettling) {
  Unlimited run;
  const auto keeps_one = [&](const Case& problem) {
    return !Reduction(problem.formula, run.ticks).formula.linears.empty();
  };
  EXPECT_GT(std::ranges::count_if(mixed_cases(), keeps_one), kSmallCases / 12);
}

TEST(Count, SaysWhetherThereIsAModelWhateverTheWeights) {
  for (const Case& problem : mixed_cases()) {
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
