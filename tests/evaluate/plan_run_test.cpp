// Both elimination engines on arbitrary plans.
#include "method/plan_run.hpp"

#include "evaluate/shared_walk.hpp"
#include "evaluate/table_count.hpp"
#include "method/diagrams/pruning.hpp"
#include "plan/chains.hpp"
#include "plan/orders.hpp"
#include "plan/planner.hpp"
#include "schedule/portfolio.hpp"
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

Number on_tables(const Formula& formula, const Plan& plan, const Context& context) {
  return count_on_tables(formula, plan, context).count.value;
}

// In turns of so many ticks.
Counted on_diagrams(const Formula& formula, const Plan& plan, DiagramSettings settings, const Context& context,
                    double allowance = Ticks::kUnlimited) {
  const auto run = plan_run({std::make_shared<Formula>(formula), plan, {}}, std::move(settings), context);
  while (true) {
    Ticks ticks(context.budget, allowance);
    if (run->take_turn(ticks)) return run->count();
  }
}

// Long weights and tight clauses, so that the rows outgrow doubles and often share a factor.
TEST(Tables, TakeCommonFactorsOutOfLongIntegers) {
  Unlimited run;
  Random random(7);
  for (const Case& problem : small_cases()) {
    Formula formula = problem.formula;
    formula.scale.clear();
    for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
      if (!formula.is_hidden(lit.var())) formula.weights[lit.code] *= std::int64_t{3 + random.below(3)} << 40;
    }
    const Planned planned{std::make_shared<Formula>(formula), any_plan(formula, random), {}};
    const Method* method = *std::ranges::find(portfolio(), "integers", &Method::name);
    const auto integers = method->start({planned.formula, {}, &planned, 0, 0, HUGE_VAL, run.context()}, run.ticks);
    for (bool is_finished = false; !is_finished;) {
      Ticks ticks(run.budget, 1);
      is_finished = integers->take_turn(ticks);
    }
    ASSERT_EQ(integers->count().count.value, enumerate(formula)) << describe(formula);
  }
}

TEST(Tables, FindAnExactMaximumOfLongIntegers) {
  Unlimited run("rows_for_residues=0");
  Random random(1);
  Formula formula(3);
  formula.clauses.add({~Lit::of(0), ~Lit::of(1)});
  formula.clauses.add({~Lit::of(1), ~Lit::of(2)});
  const Number heavy = (std::int64_t{1} << 50) + 12345;
  for (Var var = 0; var < 3; ++var) formula.weights[Lit::of(var).code] = heavy * (var == 1 ? 3 : 1);
  const Context context = run.context({Arithmetic::kExact, true});
  EXPECT_EQ(count_on_tables(formula, any_plan(formula, random), context).count.value, heavy * heavy);
}

TEST(Tables, AgreeWithEnumeration) {
  Unlimited run;
  Unlimited by_residues("rows_for_residues=0");
  Random random(1);
  for (const Case& problem : small_cases()) {
    const Plan plan = any_plan(problem.formula, random);
    for (const Arithmetic arithmetic : kArithmetics) {
      ASSERT_TRUE(problem.agrees(on_tables(problem.formula, plan, run.context(arithmetic, 1)), arithmetic));
    }
    ASSERT_TRUE(problem.agrees(on_tables(problem.formula, plan, by_residues.context()), {}));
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
    ASSERT_TRUE(problem.agrees(on_tables(problem.formula, plan, run.context(arithmetic, 1)), arithmetic));
  }
}

TEST(Tables, ChainsKeepTheCount) {
  Unlimited run;
  Random random(3);
  for (const Case& problem : small_cases()) {
    const Formula chained = with_chains(problem.formula, 2 + random.below(3), shuffled(problem.formula, random));
    const Planner planner(std::make_shared<Formula>(chained), 1, run.ticks);
    ASSERT_TRUE(problem.agrees(on_tables(chained, planner.best().plan, run.context({}, 1)), {}));
  }
}

TEST(Diagrams, AgreeWithEnumerationWhateverStepsTheTablesTake) {
  Unlimited run;
  Random random(4);
  std::size_t mixed = 0;
  for (const Case& problem : small_cases()) {
    const Plan plan = any_plan(problem.formula, random);
    for (const Arithmetic arithmetic : kArithmetics) {
      const DiagramSettings settings{shuffled(problem.formula, random), random.below(7)};
      const Counted counted = on_diagrams(problem.formula, plan, settings, run.context(arithmetic), 500);
      ASSERT_TRUE(problem.agrees(counted.count.value, arithmetic));
      mixed += counted.methods.text() == "diagram+table" ? 1 : 0;
    }
  }
  EXPECT_GT(mixed, 500);
}

TEST(Diagrams, ShareLayersAndSubtreesAmongThreads) {
  Unlimited run("pairs_worth_threads=0,ticks_worth_table_threads=1");
  Random random(8);
  for (const Case& problem : std::span(small_cases()).first(60)) {
    const Plan plan = any_plan(problem.formula, random);
    const Arithmetic arithmetic = kArithmetics[random.below(kArithmetics.size())];
    const DiagramSettings settings{shuffled(problem.formula, random), random.below(3)};
    ASSERT_TRUE(problem.agrees(
        on_diagrams(problem.formula, plan, settings, run.context(arithmetic, 2), 2e4).count.value, arithmetic));
  }
  const auto grid = std::make_shared<Formula>(grid_formula(7));
  const Plan plan = Planner(grid, 1, run.ticks).best().plan;
  const auto count = [&](Arithmetic arithmetic) {
    return on_diagrams(*grid, plan, {plan.removal_order()}, run.context(arithmetic, 2), 1e5).count.value;
  };
  EXPECT_EQ(count({}), on_tables(*grid, plan, run.context()));
}

TEST(SharedWalk, GoesOnWithAnyNumberOfThreads) {
  Unlimited run;
  run.options.threads = 16;
  const auto grid = std::make_shared<Formula>(grid_formula(6, false));
  const Plan plan = Planner(grid, 1, run.ticks).best().plan;
  const Weights weights(*grid, {});
  const DiagramSettings settings{plan.removal_order()};
  PlanSetup setup{*grid, plan, weights, run.budget, &settings};
  Walk walk(setup);
  Ticks alone(run.budget, 5000);
  ASSERT_FALSE(walk.count(alone));
  SharedWalk shared(setup, walk);
  int turns = 0;
  for (bool has_ended = false; !has_ended; ++turns) {
    const Arena::Scope scope(run.budget.arena(), std::array{16, 1, 3}[turns % 3]);
    Ticks ticks(run.budget, 5000);
    has_ended = shared.resume(ticks);
  }
  EXPECT_GT(turns, 3);
  EXPECT_TRUE(shared.is_done(plan.nodes() - 1));
  EXPECT_EQ(walk.count(run.ticks).value().value, 5'598'861);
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
    const Number want = on_diagrams(formula, plan, {plan.removal_order()}, run.context(), 1e5).count.value;
    ASSERT_EQ(on_tables(formula, plan, run.context({}, 2)), want) << describe(formula);
    const Number floats = on_tables(formula, plan, run.context({Arithmetic::kDouble}, 1));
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
    return on_tables(*grid, with, run.context({Arithmetic::kDouble}, threads));
  };
  EXPECT_EQ(count(plan, 1), count(plan, 2));
  EXPECT_EQ(count(sliced, 1), count(sliced, 2));
  EXPECT_TRUE(is_near(count(sliced, 2), count(plan, 1), count(plan, 1)));
}

// The number of independent sets of the 10 by 10 grid graph, OEIS A006506.
TEST(Tables, CountExactlyBeyondDoublesWithEveryInstructionSet) {
  Unlimited run;
  const auto grid = std::make_shared<Formula>(grid_formula(10, false));
  const Plan plan = Planner(grid, 1, run.ticks).best().plan;
  for (const int set : {0, 1, 2}) {
    Unlimited with(fmt::format("rows_for_residues=0,instruction_set={}", set));
    EXPECT_EQ(exact_text(on_tables(*grid, plan, with.context())), "2030049051145980050");
  }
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
    ASSERT_TRUE(problem.agrees(
        on_diagrams(*pruned.formula, pruned.plan, {plan.removal_order(), 3}, run.context()).count.value, {}));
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
  EXPECT_EQ(on_diagrams(formula, plan, {order}, run.context({Arithmetic::kDouble})).count.value,
            Number::wide(1, kVariables - 1));
}

}  // namespace sumout::testing::plan_run_test
