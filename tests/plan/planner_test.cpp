#include "plan/planner.hpp"

#include "evaluate/table_count.hpp"
#include "plan/annealing.hpp"
#include "plan/dissection.hpp"
#include "plan/flow_cut.hpp"
#include "plan/orders.hpp"
#include "plan/slicing.hpp"
#include "support/cases.hpp"

namespace sumout::testing::planner_test {

std::uint32_t width_of(const Formula& formula, const Ordering& order) {
  Ordering sorted = order;
  std::ranges::sort(sorted);
  EXPECT_EQ(std::unique(sorted.begin(), sorted.end()) - sorted.begin(), formula.variables());
  return plan_from_order(scopes(formula), formula.quantifiers, order).width();
}

TEST(Planner, EveryHeuristicGivesAValidPlan) {
  Unlimited run;
  Random random(1);
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const auto formula =
        std::make_shared<Formula>(random_formula(random, {45, WeightKind::none, seed % 2 == 0, true, true, 9}));
    OrderSearch track(formula, run.ticks);
    const Number want = count_on_tables(*formula, track.best().plan, run.context({}, 1)).count.value;
    for (int attempt = 0; attempt < 10; ++attempt) track.attempt(1e5, random, run.ticks);
    const Plan& plan = track.best().plan;
    ASSERT_EQ(count_on_tables(*formula, plan, run.context({}, 1)).count.value, want);
    const Lists<Var> bag_of = bags(plan, scopes(*formula));
    for (std::uint32_t node = 0; node < plan.nodes(); ++node) ASSERT_EQ(plan.widths[node], bag_of[node].size());
  }
}

// The n by n grid has treewidth n, so its best plans have width n + 1.
TEST(Planner, ComesCloseToTheGridsTreewidth) {
  Unlimited run;
  Random random(1);
  const Formula grid = grid_formula(12);
  const Graph graph = primal_graph(grid, run.ticks);
  EXPECT_LE(width_of(grid, multilevel_order(graph, random, run.ticks)), 20);
  EXPECT_LE(width_of(grid, flow_order(graph, random, run.ticks)), 20);
  const Ordering poor = addmc_order(graph, Order::random, random, run.ticks);
  EXPECT_LE(width_of(grid, Annealer(graph, grid.quantifiers, std::vector(graph.size(), 2U), poor, run.ticks)
                               .run(1, 5e7, random, run.ticks)),
            width_of(grid, poor) * 3 / 4);
  OrderSearch track(std::make_shared<Formula>(grid), run.ticks);
  for (int attempt = 0; attempt < 8; ++attempt) track.attempt(1e6, random, run.ticks);
  EXPECT_EQ(track.best().plan.width(), 13);
}

TEST(Planner, FlowsFindABottleneck) {
  Unlimited run;
  Lists<Var> cliques;
  cliques.add({0, 1, 2, 3, 4, 5});
  cliques.add({4, 5, 6});
  cliques.add({6, 7, 8});
  cliques.add({7, 8, 9, 10, 11, 12});
  Random random(1);
  EXPECT_EQ(flow_cut(graph_of_cliques(13, cliques, run.ticks), 0.2, random, run.ticks), std::vector<Var>{6});
}

TEST(Planner, LongFactorsDoNotForceAWideTable) {
  Unlimited run;
  Formula formula(80);
  for (Var var = 0; var < 80; ++var) {
    formula.clauses.push(Lit::of(var));
    formula.xors.push(Lit::of(var));
  }
  formula.clauses.close();
  formula.xors.close();
  Planner planner(std::make_shared<Formula>(formula), 1, run.ticks);
  planner.improve(run.ticks, 0.2);
  ASSERT_LE(planner.best().plan.width(), 8);
  EXPECT_EQ(exact_text(count_on_tables(*planner.best().formula, planner.best().plan, run.context({}, 1)).count.value),
            "604462909807314587353088");
}

TEST(Slicing, FitsTheMemoryAndKeepsTheCount) {
  Unlimited run;
  Random random(1);
  const auto grid = std::make_shared<Formula>(grid_formula(12, false));
  OrderSearch track(grid, run.ticks);
  track.polish(2e7, random, run.ticks);
  const double bytes = track.best().cost.bytes / 6;
  const std::optional<Planned> sliced = slice_to_fit(track.best(), bytes, 2e6, random, run.ticks);
  ASSERT_TRUE(sliced);
  EXPECT_FALSE(sliced->plan.sliced.empty());
  EXPECT_LE(sliced->cost.bytes, bytes);
  // The number of independent sets of the 12 by 12 grid graph, OEIS A006506.
  EXPECT_EQ(exact_text(count_on_tables(*grid, sliced->plan, run.context({}, 2)).count.value),
            "162481813349792588536582997");
}

TEST(Slicing, GainsByRevisingTheSlices) {
  const auto grid = std::make_shared<Formula>(grid_formula(14, false));
  const auto cost = [&](const char* tune, std::uint64_t seed) {
    Unlimited run(tune);
    Random random(seed);
    OrderSearch search(grid, run.ticks);
    search.polish(2e7, random, run.ticks);
    return slice_to_fit(search.best(), search.best().cost.bytes / 10, 1e6, random, run.ticks).value().cost.ticks;
  };
  double gain = 1;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const double ratio = cost("slice_revisions=0", seed) / cost("slice_revisions=2", seed);
    EXPECT_GE(ratio, 1);
    gain *= ratio;
  }
  EXPECT_GT(gain, 1);
}

TEST(Slicing, LeavesHiddenVariablesAlone) {
  Unlimited run;
  Random random(1);
  Formula grid = grid_formula(12, false);
  std::ranges::fill(grid.quantifiers, Quantifier::existential);
  EXPECT_FALSE(
      slice_to_fit(OrderSearch(std::make_shared<Formula>(grid), run.ticks).best(), 100, 1e5, random, run.ticks));
}

}  // namespace sumout::testing::planner_test
