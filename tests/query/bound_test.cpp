// Every rounded answer against the exact one. At 13 and 15 digits, doubles and wide floats are at their limits, and
// above that a single operation in too few bits shows.
#include <gtest/gtest.h>

#include <cmath>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::bound_test {

const std::uint64_t kProblems = setting("SUMOUT_BOUND_PROBLEMS", rounds(600));

// Tables alone, which other tests compare with enumeration.
Options exactly() {
  Options options;
  options.exact = options.no_simplify = true;
  options.engine = Engine::table;
  return options;
}

Options any_way(Random& random, bool is_small) {
  Options options;
  options.digits = std::array{12, 13, 13, 14, 15, 16, 20, 28, 60}[random.below(9)];
  options.seed = random.next();
  options.threads = 1 + static_cast<int>(random.below(2));
  if (random.below(4) != 0) {
    options.engine = static_cast<Engine>(random.below(4));
    options.no_simplify = random.coin();
  } else if (is_small) {
    options.clustering = static_cast<Clustering>(random.below(6));
    options.cluster_order = static_cast<Order>(random.below(11));
    options.diagram_order = static_cast<Order>(random.below(11));
  } else {
    options.clustering = Clustering::be_tree;
    options.cluster_order = Order::inv_mcs;
  }
  return options;
}

// One in ten has hundreds of variables.
Formula any_size(std::uint64_t seed, Random& random) {
  const bool projected = seed % 7 == 0;
  const Var variables = projected        ? 4 + random.below(20)
                        : seed % 10 == 1 ? 200 + random.below(200)
                                         : 1 + random.below(50);
  const WeightKind weights = seed % 4 == 2 ? WeightKind::mixed_signs : WeightKind::positive;
  return random_formula(random, {variables, weights, projected, true, true, 6, seed % 3 == 0});
}

void expect_within_a_unit(const std::string& text, const std::string& exact_text, int digits) {
  const Number want = parse_number(exact_text);
  const Number unit = want.is_zero() ? 0 : last_place(want, digits);
  constexpr double kOneRoundedUnit = 1 + 1e-15;
  EXPECT_TRUE(is_near(parse_number(text), want, unit, kOneRoundedUnit))
      << text << " for " << scientific_text(want, digits + 3);
}

void expect_within_a_unit(const std::vector<Value>& got, const std::vector<Value>& exact, int digits) {
  ASSERT_EQ(got.size(), exact.size());
  for (std::size_t i = 0; i < got.size(); ++i) expect_within_a_unit(got[i].text, exact[i].text, digits);
}

void expect_within_a_unit(const Marginals& got, const Marginals& exact, int digits) {
  EXPECT_GE(got.digits, digits == 12 ? 11 : digits);
  EXPECT_EQ(fault_of(got.total, parse_number(exact.total.count), got.digits), "");
  for (std::size_t i = 0; i < exact.variables.size(); ++i)
    expect_within_a_unit(got.variables.at(i).probabilities, exact.variables[i].probabilities, got.digits);
}

void expect_bounds(const Problem& problem, const Options& options, bool with_marginals) {
  const Number exact = parse_number(count(problem, exactly()).count);
  EXPECT_EQ(fault_of(count(problem, options), exact, options.digits), "");
  if (with_marginals && !exact.is_zero())
    expect_within_a_unit(marginals(problem, options), marginals(problem, exactly()), options.digits);
}

TEST(ErrorBound, HoldsForCountsAndMarginals) {
  for (std::uint64_t seed = 0; seed < kProblems; ++seed) {
    Random random(seed);
    const Formula formula = any_size(seed, random);
    expect_bounds(to_problem(formula), any_way(random, formula.variables() <= 16), seed % 3 == 0);
    ASSERT_FALSE(HasFailure()) << "seed " << seed;
  }
}

TEST(ErrorBound, HoldsWhereRowsLieFarApart) {
  for (std::uint64_t seed = 0; seed < kProblems / 6; ++seed) {
    Random random(seed);
    const Formula formula =
        random_formula(random, {8 + random.below(12), WeightKind::extreme, seed % 5 == 0, true, true});
    Options options;
    options.engine = Engine::table;
    options.no_simplify = true;
    options.digits = 13;
    options.tune = fmt::format("rows_for_split_floats={}", seed % 2 == 0 ? 0 : 16);
    expect_bounds(to_problem(formula), options, seed % 4 == 0);
    ASSERT_FALSE(HasFailure()) << "seed " << seed;
  }
}

TEST(ErrorBound, HoldsForNetworks) {
  for (std::uint64_t seed = 0; seed < kProblems / 3; ++seed) {
    Random random(seed);
    Problem network = parse_problem(random_network(random, 8, seed % 2 == 0), "network");
    network.assume(fmt::format("{}=0", network.variables() - 1));
    expect_bounds(network, any_way(random, false), true);
    ASSERT_FALSE(HasFailure()) << "seed " << seed;
  }
}

// The weights are doubles of very different sizes, whose sums and products need far more than 63 bits.
TEST(ErrorBound, HoldsForPreparedModels) {
  for (std::uint64_t seed = 0; seed < kProblems / 3; ++seed) {
    Random random(seed);
    const Formula formula = any_size(seed, random);
    const Options options = any_way(random, formula.variables() <= 16);
    Scenario scenario;
    const double least = seed % 5 == 4 ? -0.2 : 0;
    while (scenario.weights.size() < formula.weights.size())
      scenario.weights.push_back(std::ldexp(least + random.uniform(), random.below(3) == 0 ? -70 : 0));
    if (random.coin()) scenario.changes[1] = "1/3";
    const Model model(to_problem(formula), options);
    const Model reference(to_problem(formula), exactly());
    const Number exact = parse_number(reference.count(scenario, exactly()).count);
    EXPECT_EQ(fault_of(model.count(scenario, options), exact, options.digits), "");
    if (!exact.is_zero() && (formula.variables() < 200 || seed % 50 == 1)) {
      const Marginals got = model.marginals(scenario, options);
      expect_within_a_unit(got, reference.marginals(scenario, exactly()), options.digits);
      expect_within_a_unit(model.gradient(scenario, options), reference.gradient(scenario, exactly()), got.digits);
      expect_within_a_unit(model.log_gradient(scenario, options), reference.log_gradient(scenario, exactly()),
                           got.digits);
    }
    ASSERT_FALSE(HasFailure()) << "seed " << seed;
  }
}

TEST(ErrorBound, HoldsForThreeStatesInManyDigits) {
  Options options;
  options.digits = 20;
  EXPECT_EQ(count(parse_problem("MARKOV 1 3 1 1 0 3 0.5 0.25 0.125", "n"), options).count, "8.7500000000000000000e-01");
}

TEST(ErrorBound, HoldsForAFreeVariableUnderDoubles) {
  Problem problem(2);
  problem.add_clause({2});
  Options options;
  options.clustering = Clustering::be_tree;
  options.digits = 28;
  EXPECT_EQ(Model(problem, options).count({{1, 1e-23, 1, 1}, {}, {}}, options).count,
            "1.000000000000000000000010000e+00");
}

}  // namespace sumout::testing::bound_test
