// Both elimination engines on arbitrary plans.
#include "execute/diagram_run.hpp"
#include "execute/table_count.hpp"
#include "plan/chains.hpp"
#include "plan/orders.hpp"
#include "plan/planner.hpp"
#include "plan/pruning.hpp"
#include "support/cases.hpp"

namespace sumout::testing::plan_run_test {

Ordering shuffled(const Formula& formula, Random& random) {
  Ordering order(formula.variables());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  return order;
}

Plan any_plan(const Formula& formula, Random& random, std::vector<Var> sliced = {}) {
  return plan_from_order(scopes(formula), formula.quantifiers,
                         hidden_first(shuffled(formula, random), formula.quantifiers), std::move(sliced));
}

Number on_diagrams(DiagramRun& run, Budget& budget, double allowance = Ticks::kUnlimited) {
  while (true) {
    Ticks ticks(budget, allowance);
    if (const std::optional<Tally> tally = run.resume(ticks)) return tally->value;
  }
}

TEST(Tables, AgreeWithEnumeration) {
  Unlimited run;
  Random random(1);
  for (const Case& problem : small_cases()) {
    const Plan plan = any_plan(problem.formula, random);
    for (const Arithmetic arithmetic : kArithmetics) {
      ASSERT_TRUE(problem.agrees(count_on_tables(problem.formula, plan, arithmetic, 1, run.budget).value, arithmetic));
    }
    const Weights weights(problem.formula, {});
    if (weights.any_complex()) continue;
    ASSERT_TRUE(problem.agrees(weights.unscaled(count_by_residues(problem.formula, plan, weights, 1, run.budget)), {}));
  }
}

TEST(Tables, SlicesAddUp) {
  Unlimited run;
  Random random(2);
  for (const Case& problem : small_cases()) {
    std::vector<Var> sliced = shuffled(problem.formula, random);
    std::erase_if(sliced, [&](Var var) { return problem.formula.is_hidden(var) || random.below(4) != 0; });
    const Plan plan = any_plan(problem.formula, random, sliced);
    const Arithmetic arithmetic = kArithmetics[random.below(2)];
    ASSERT_TRUE(problem.agrees(count_on_tables(problem.formula, plan, arithmetic, 1, run.budget).value, arithmetic));
  }
}

TEST(Tables, ChainsKeepTheCount) {
  Unlimited run;
  Random random(3);
  for (const Case& problem : small_cases()) {
    const Formula chained = with_chains(problem.formula, 2 + random.below(3), shuffled(problem.formula, random));
    const Planner planner(std::make_shared<Formula>(chained), 1, run.ticks);
    ASSERT_TRUE(problem.agrees(count_on_tables(chained, planner.best().plan, {}, 1, run.budget).value, {}));
  }
}

TEST(Diagrams, AgreeWithEnumerationWhateverStepsTheTablesTake) {
  Unlimited run;
  Random random(4);
  std::size_t collections = 0;
  std::size_t mixed = 0;
  for (const Case& problem : small_cases()) {
    const Plan plan = any_plan(problem.formula, random);
    for (const Arithmetic arithmetic : kArithmetics) {
      const DiagramSettings settings{.tables_below = random.below(7), .collect_at = 0};
      DiagramRun diagrams(problem.formula, plan, shuffled(problem.formula, random), arithmetic, settings, run.budget);
      ASSERT_TRUE(problem.agrees(on_diagrams(diagrams, run.budget, 500), arithmetic));
      collections += diagrams.diagrams().collections();
      mixed += diagrams.used_tables() && diagrams.used_diagrams() ? 1 : 0;
    }
  }
  EXPECT_GT(collections, 10'000);
  EXPECT_GT(mixed, 500);
}

// Wide enough for many blocks, pooled rows, threads and residues.
TEST(Tables, AgreeWithDiagramsOnWideSteps) {
  Unlimited run;
  std::uint32_t widest = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const auto kind = seed % 2 == 0 ? WeightKind::none : WeightKind::mixed_signs;
    const Formula formula = random_formula(random, {seed % 2 == 0 ? 22U : 18U, kind, seed % 5 == 0});
    const Plan plan = any_plan(formula, random);
    widest = std::max(widest, plan.width());
    DiagramRun diagrams(formula, plan, plan.removal_order(), {}, {}, run.budget);
    const Number want = on_diagrams(diagrams, run.budget, 1e5);
    ASSERT_EQ(count_on_tables(formula, plan, {}, 2, run.budget).value, want) << describe(formula);
    const Number floats = count_on_tables(formula, plan, {Arithmetic::kDouble}, 1, run.budget).value;
    ASSERT_TRUE(is_near(floats, want, absolute(want), 1e-8)) << describe(formula);
  }
  EXPECT_GE(widest, 19);
}

TEST(Tables, GiveTheSameBitsOnAnyNumberOfThreads) {
  Unlimited run;
  const auto grid = std::make_shared<Formula>(grid_formula(15));
  const Plan plan = Planner(grid, 1, run.ticks).best().plan;
  const Plan sliced = plan_from_order(scopes(*grid), grid->quantifiers, plan.removal_order(), {90, 105, 120});
  ASSERT_GT(table_cost(plan).ticks, 3e6);
  const auto count = [&](const Plan& with, int threads) {
    return count_on_tables(*grid, with, {Arithmetic::kDouble}, threads, run.budget).value;
  };
  EXPECT_EQ(count(plan, 1), count(plan, 2));
  EXPECT_EQ(count(sliced, 1), count(sliced, 2));
  EXPECT_TRUE(is_near(count(sliced, 2), count(plan, 1), count(plan, 1)));
}

// The number of independent sets of the 10 by 10 grid graph, OEIS A006506.
TEST(Tables, CountExactlyBeyondDoubles) {
  Unlimited run;
  const auto grid = std::make_shared<Formula>(grid_formula(10, false));
  const Plan plan = Planner(grid, 1, run.ticks).best().plan;
  EXPECT_EQ(exact_text(count_by_residues(*grid, plan, Weights(*grid, {}), 1, run.budget)), "2030049051145980050");
}

TEST(Diagrams, PruningKeepsTheCount) {
  Unlimited run;
  Random random(5);
  std::size_t added = 0;
  for (const Case& problem : small_cases()) {
    const Plan plan = any_plan(problem.formula, random);
    const Planned pruned =
        with_pruning({std::make_shared<Formula>(problem.formula), plan, {}}, problem.formula.clauses, 0, run.ticks);
    added += pruned.plan.factors.items().size() - plan.factors.items().size();
    DiagramRun diagrams(*pruned.formula, pruned.plan, plan.removal_order(), {}, {.tables_below = 3}, run.budget);
    ASSERT_TRUE(problem.agrees(on_diagrams(diagrams, run.budget), {}));
  }
  EXPECT_GT(added, 1000);
}

TEST(Diagrams, AreDeeperThanTheCallStack) {
  Unlimited run;
  constexpr Var kVariables = 200'000;
  Formula formula(kVariables);
  Ordering order(kVariables);
  std::iota(order.begin(), order.end(), 0);
  for (const Var var : order) formula.xors.push(Lit::of(var));
  formula.xors.close();
  PlanBuilder builder;
  builder.add_node(std::array{0U}, order);
  const Plan plan = std::move(builder).finish(kVariables, scopes(formula));
  DiagramRun diagrams(formula, plan, order, {Arithmetic::kDouble}, {}, run.budget);
  EXPECT_EQ(on_diagrams(diagrams, run.budget), Number::wide(1, kVariables - 1));
}

}  // namespace sumout::testing::plan_run_test
