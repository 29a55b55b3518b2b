// The two passes on arbitrary plans: sliced, short of memory, and on threads.
#include <gtest/gtest.h>

#include <cmath>

#include "evaluate/plan_evaluator.hpp"
#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "method/solve.hpp"
#include "plan/two_pass.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::passes_test {

Planned sliced_plan(const Formula& formula, Random& random) {
  Ordering order(formula.variables());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  std::vector<Var> sliced = order;
  std::erase_if(sliced, [&](Var var) { return formula.is_hidden(var) || random.below(3) != 0; });
  return {std::make_shared<Formula>(formula),
          plan_from_order(scopes(formula), formula.quantifiers, hidden_first(order, formula.quantifiers), sliced),
          {}};
}

std::vector<Number> values_of(const Derivatives& derivatives) {
  std::vector<Number> values;
  for (const RoundedCount& derivative : derivatives.by_state.items()) values.push_back(derivative.value);
  return values;
}

TEST(Slicing, KeepsEveryAnswer) {
  Unlimited run;
  for (const std::uint64_t seed : seeds(400)) {
    Random random(seed);
    const Problem problem = seed % 2 == 0
                                ? parse_problem(random_network(random, 6, false), "network")
                                : to_problem(random_formula(random, {8, WeightKind::with_zeros, seed % 3 == 0}));
    const Formula& formula = ProblemAccess::data(problem).formula;
    const Distribution models = distribution_of(problem);
    const std::shared_ptr<const Evaluator> evaluator = plan_evaluator(sliced_plan(formula, random));
    const Context exactly{run.options, {}, run.budget};
    ASSERT_EQ(evaluator->count(formula.weights, exactly).count.value, total_of(models));

    const Derivatives derivatives = evaluator->differentiate(formula.weights, exactly);
    Lists<Number> masses = for_each_state(formula, Number());
    Number most;
    const std::vector<int> shown = problem.shown();
    for (const auto& [model, weight] : models) {
      for (std::size_t place = 0; place < shown.size(); ++place) masses[shown[place] - 1][model[place]] += weight;
      most = std::max(most, weight);
    }
    for (const int variable : shown) {
      for (std::size_t state = 0; state < masses[variable - 1].size(); ++state) {
        ASSERT_EQ(derivatives.by_state[variable - 1][state].value * formula.weight(Lit::of(variable - 1, state != 0)),
                  masses[variable - 1][state]);
      }
    }

    for (const bool heaviest : {false, true}) {
      const Context context{run.options, {Arithmetic::kExact, heaviest}, run.budget};
      Chooser chooser(context.arithmetic, seed);
      constexpr int kDraws = 200;
      std::optional<Draws> draws = evaluator->draw(formula.weights, kDraws, chooser, context);
      ASSERT_EQ(draws.has_value(), !most.is_zero());
      int heaviest_draws = 0;
      for (int i = 0; draws && i < kDraws; ++i) {
        Assignment model;
        for (const int variable : shown) model.push_back((*draws)[i][variable - 1]);
        ASSERT_FALSE(models.at(model).is_zero());
        heaviest_draws += models.at(model) == most ? 1 : 0;
      }
      if (!draws) continue;
      const auto ties = std::ranges::count_if(models, [&](const auto& entry) { return entry.second == most; });
      const double share = heaviest ? 1 : (most * ties / total_of(models)).rounded(53).to_double();
      ASSERT_NEAR(heaviest_draws, kDraws * share, 5 * std::sqrt(kDraws * share * (1 - share)) + 0.5);
    }
  }
}

// They are sliced if, and only if, the memory is limited.
std::vector<Number> derivatives_of_a_grid(std::uint64_t memory, int threads) {
  const Formula grid = grid_formula(16);
  Options options;
  options.memory = memory;
  options.threads = threads;
  options.no_simplify = true;
  bool was_sliced = false;
  options.on_event = [&](const Event& event) {
    was_sliced = was_sliced || event.text.find("sliced variables, 2^") != std::string_view::npos;
  };
  Budget budget(options);
  const Context context{options, {Arithmetic::kDouble}, budget, EngineSet::of(Engine::table), Purpose::marginals, {},
                        true};
  Derivatives result = solved(grid, {}, context)->evaluator()->differentiate(grid.weights, context);
  EXPECT_EQ(was_sliced, memory != 0);
  return values_of(result);
}

TEST(TwoPasses, GiveTheSameDerivativesOnThreads) {
  EXPECT_TRUE(derivatives_of_a_grid(0, 2) == derivatives_of_a_grid(0, 1));
}

TEST(CircuitPasses, GiveTheSameDerivativesOnThreads) {
  const Formula grid = grid_formula(9);
  const auto derivatives = [&](Engine engine, int threads) {
    Unlimited run(kEagerThreads);
    run.options.engine = engine;
    Context context = run.context({}, threads);
    context.purpose = Purpose::marginals;
    return values_of(solved(grid, {}, context)->evaluator()->differentiate(grid.weights, context));
  };
  EXPECT_TRUE(derivatives(Engine::search, 16) == derivatives(Engine::table, 1));
}

TEST(TwoPasses, GiveTheSameDerivativesInLittleMemory) {
  const std::vector<Number> roomy = derivatives_of_a_grid(0, 1);
  const std::vector<Number> tight = derivatives_of_a_grid(12 << 20, 1);
  for (std::size_t i = 0; i < roomy.size(); ++i) ASSERT_TRUE(is_near(tight[i], roomy[i], roomy[i], 1e-12));
}

TEST(TwoPasses, KeepFewOfALongChainsResults) {
  const Formula grid = grid_formula(20);
  Ordering by_rows(grid.variables());
  std::iota(by_rows.begin(), by_rows.end(), 0);
  const TwoPassPlan passes(grid, plan_from_order(scopes(grid), grid.quantifiers, by_rows), true);
  double all = 0;
  for (std::uint32_t node = 0; node < passes.plan.nodes(); ++node) all += result_bytes(passes.plan, node);
  EXPECT_LT(passes.bytes, all / 5);
}

}  // namespace sumout::testing::passes_test
