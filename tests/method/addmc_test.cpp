#include "method/diagrams/addmc.hpp"

#include "method/plan_run.hpp"
#include "plan/clustering.hpp"
#include "plan/orders.hpp"
#include "support/cases.hpp"

namespace sumout::testing::addmc_test {

TEST(Addmc, All245ConfigurationsAgreeWithEnumeration) {
  Unlimited run;
  std::size_t next = 0;
  for (int configuration = 0; configuration < 245; ++configuration) {
    run.options.clustering = static_cast<Clustering>(configuration / 49);
    run.options.cluster_order = static_cast<Order>(configuration / 7 % 7);
    run.options.diagram_order = static_cast<Order>(configuration % 7);
    for (std::size_t i = 0; i < 13; ++i) {
      const Case& problem = small_cases()[next++ % small_cases().size()];
      const Arithmetic arithmetic = kArithmetics[i % kArithmetics.size()];
      const Context context = run.context(arithmetic);
      const auto diagrams = addmc_run(problem.formula, context);
      ASSERT_TRUE(diagrams->take_turn(run.ticks));
      const Counted counted = diagrams->count();
      ASSERT_TRUE(problem.agrees(counted.count.value, arithmetic)) << "configuration " << configuration;
    }
  }
}

TEST(Addmc, TiesDecideAtWhichEndTheWorkBegins) {
  Unlimited run;
  Formula chain(6);
  for (Var var = 0; var < 5; ++var) chain.clauses.add({Lit::of(var), Lit::of(var + 1)});
  EXPECT_EQ(addmc_method(chain, run.options, run.ticks, Ties::to_lowest).plan.removal_order().front(), 0);
  EXPECT_EQ(addmc_method(chain, run.options, run.ticks, Ties::to_highest).plan.removal_order().front(), 5);
}

TEST(Addmc, TiesToTheHighestAgreeWithEnumeration) {
  Unlimited run;
  for (const Case& problem : small_cases()) {
    auto [plan, order] = addmc_method(problem.formula, run.options, run.ticks, Ties::to_highest);
    const auto diagrams =
        plan_run({std::make_shared<Formula>(problem.formula), plan, {}}, DiagramSettings{order}, run.context());
    ASSERT_TRUE(diagrams->take_turn(run.ticks));
    ASSERT_TRUE(problem.agrees(diagrams->count().count.value, {}));
  }
}

TEST(Addmc, WidthIsTheLargestCluster) {
  Formula chain(6);
  for (Var var = 0; var < 5; ++var) chain.clauses.add({Lit::of(var), Lit::of(var + 1)});
  const Ordering along{0, 1, 2, 3, 4, 5};
  EXPECT_EQ(plan_from_clustering(chain, Clustering::mono, along).width(), 6);
  EXPECT_EQ(plan_from_clustering(chain, Clustering::be_tree, along).width(), 2);
  // A list carries {1} and then {1, 2, 4} past clusters that do not need them; a tree does not.
  const Ordering scattered{0, 3, 5, 1, 2, 4};
  EXPECT_EQ(plan_from_clustering(chain, Clustering::be_list, scattered).width(), 4);
  EXPECT_EQ(plan_from_clustering(chain, Clustering::be_tree, scattered).width(), 3);
}

// The orders straight from their definitions, with a label as the list of the steps that appended to it.
Ordering by_definition(const Graph& graph, Order order) {
  std::vector<std::vector<int>> label(graph.size());
  std::vector<bool> chosen(graph.size());
  const auto worse = [&](Var a, Var b) {
    return order == Order::mcs ? label[a].size() < label[b].size() : label[a] < label[b];
  };
  const auto reaches = [&](Var from, Var target) {
    std::vector<bool> seen = chosen;
    for (std::vector<Var> open{from}; !open.empty();) {
      const Var at = open.back();
      open.pop_back();
      for (const Var other : graph[at]) {
        if (other == target) return true;
        if (order == Order::lexm && !seen[other] && worse(other, target)) open.push_back(other);
        seen[other] = true;
      }
    }
    return false;
  };
  Ordering result;
  while (result.size() < graph.size()) {
    Var best = kNone;
    for (Var var = 0; var < graph.size(); ++var) {
      if (!chosen[var] && (best == kNone || worse(best, var))) best = var;
    }
    chosen[best] = true;
    result.push_back(best);
    std::vector<Var> labelled;
    for (Var var = 0; var < graph.size(); ++var) {
      if (!chosen[var] && reaches(best, var)) labelled.push_back(var);
    }
    for (const Var var : labelled) label[var].push_back(-static_cast<int>(result.size()));
  }
  return result;
}

TEST(Addmc, OrdersFollowTheirDefinitions) {
  Unlimited run;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Graph graph = primal_graph(random_formula(random, {.variables = 25, .locality = 7}), run.ticks);
    for (const auto& [order, inverse] : {std::pair(Order::mcs, Order::inv_mcs), std::pair(Order::lexp, Order::inv_lexp),
                                         std::pair(Order::lexm, Order::inv_lexm)}) {
      Ordering want = by_definition(graph, order);
      ASSERT_EQ(addmc_order(graph, order, random, run.ticks), want);
      std::ranges::reverse(want);
      ASSERT_EQ(addmc_order(graph, inverse, random, run.ticks), want);
    }
  }
}

}  // namespace sumout::testing::addmc_test
