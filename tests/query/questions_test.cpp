// Marginals, heaviest models, samples and gradients against enumeration, for formulas and networks on every engine.
#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "network/conditioning.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "number/text.hpp"
#include "support/networks.hpp"

namespace sumout::testing::questions_test {

struct Example {
  Problem problem;
  std::string text;
  Distribution models;
  Number total;
  bool is_real = true;
  bool is_nonnegative = true;
};

Example example_of(Problem problem, std::string text) {
  Example example{std::move(problem), std::move(text), {}, {}};
  example.models = distribution_of(example.problem);
  example.total = total_of(example.models);
  const std::vector<Number>& weights = ProblemAccess::data(example.problem).formula.weights;
  example.is_real = std::ranges::none_of(weights, &Number::is_complex);
  example.is_nonnegative = std::ranges::all_of(weights, &Number::is_nonnegative);
  return example;
}

const std::vector<Example>& examples() {
  static const std::vector<Example> all = [] {
    std::vector<Example> result;
    for (std::uint64_t seed = 0; seed < 360; ++seed) {
      const Formula formula = any_mixed_formula(seed, 10);
      result.push_back(example_of(to_problem(formula), describe(formula)));
    }
    for (std::uint64_t seed = 0; seed < 160; ++seed) {
      Random random(seed);
      const std::string text = random_network(random, 6, seed % 2 == 0);
      Problem network = parse_problem(text, "network");
      const int variable = 1 + static_cast<int>(random.below(network.variables()));
      const std::string evidence =
          seed % 3 == 0 ? "" : fmt::format("{}={}", variable - 1, random.below(network.states(variable).size()));
      network.assume(evidence);
      if (seed % 5 < 2) add_random_constraints(random, network);
      result.push_back(example_of(std::move(network), text + evidence));
    }
    return result;
  }();
  return all;
}

// Each engine, with the simplifier and without, and the published method.
std::vector<Options> all_ways(bool exact) {
  std::vector<Options> ways(7);
  for (std::size_t i = 0; i < ways.size(); ++i) {
    ways[i].exact = exact;
    ways[i].engine = std::array{Engine::table, Engine::diagram, Engine::search}[i % 3];
    ways[i].no_simplify = i >= 3;
  }
  ways.back().engine = Engine::automatic;
  ways.back().clustering = Clustering::be_tree;
  return ways;
}

Number mass_of(const Distribution& models, std::size_t place, int state) {
  Number mass;
  for (const auto& [model, weight] : models) mass += model[place] == state ? weight : 0;
  return mass;
}

void expect_digits(const std::string& text, const Number& want, int digits) {
  const Number got = parse_number(text);
  if (want.is_zero() || digits == 0) {
    EXPECT_EQ(exact_text(got), exact_text(want));
  } else {
    EXPECT_TRUE(is_near(got, want, last_place(want, digits), 1)) << text << " for " << scientific_text(want, 20);
  }
}

void expect_marginals(const Marginals& got, const Example& example, bool exact) {
  EXPECT_GE(got.digits, 12);
  const int digits = exact ? 0 : got.digits;
  expect_digits(got.total.count, example.total, digits);
  ASSERT_EQ(got.variables.size(), example.problem.shown().size());
  for (std::size_t place = 0; place < got.variables.size(); ++place) {
    const Marginals::Variable& entry = got.variables[place];
    EXPECT_EQ(entry.variable, example.problem.shown()[place]);
    ASSERT_EQ(entry.probabilities.size(), example.problem.states(entry.variable).size());
    for (int state = 0; state < std::ssize(entry.probabilities); ++state) {
      const Number mass = mass_of(example.models, place, state);
      expect_digits(entry.probabilities[state].text, mass / example.total, digits);
      if (!entry.counts.empty() || !ProblemAccess::data(example.problem).task.weighted)
        expect_digits(entry.counts.at(state), mass, 0);
    }
    std::set<int> possible;
    for (const auto& [model, weight] : example.models) {
      if (!weight.is_zero()) possible.insert(model[place]);
    }
    EXPECT_EQ(entry.fixed_state, possible.size() == 1 ? std::optional(*possible.begin()) : std::nullopt);
  }
}

TEST(Marginals, AgreeWithEnumeration) {
  for (bool exact = false; const Example& example : examples()) {
    SCOPED_TRACE(example.text);
    exact = !exact;
    for (const Options& options : all_ways(exact)) {
      if (!example.is_real || example.total.is_zero()) {
        EXPECT_THROW(marginals(example.problem, options), Undefined);
      } else {
        expect_marginals(marginals(example.problem, options), example, exact);
      }
      ASSERT_FALSE(HasFailure());
    }
  }
}

TEST(Networks, CountAsEnumerationDoes) {
  for (const Example& example : std::span(examples()).last(160)) {
    SCOPED_TRACE(example.text);
    for (const bool exact : {false, true}) {
      for (Options& options : all_ways(exact)) {
        options.verify = !exact;
        const Answer answer = count(example.problem, options);
        expect_digits(answer.count, example.total, exact ? 0 : 12);
        EXPECT_EQ(answer.satisfiable, !example.total.is_zero());
      }
    }
  }
}

TEST(Networks, CountAlikeUnderPlainConditioning) {
  for (const Example& example : std::span(examples()).last(160)) {
    const Formula plain = plainly_conditioned(ProblemAccess::data(example.problem));
    EXPECT_EQ(total_of(distribution_of(to_problem(plain))), example.total) << example.text;
  }
}

void expect_heaviest(const HeaviestModel& got, const Example& example, bool exact) {
  Number most;
  for (const auto& [model, weight] : example.models) most = std::max(most, weight);
  ASSERT_TRUE(example.models.contains(got.states));
  EXPECT_TRUE(is_near(example.models.at(got.states), most, most, exact ? 0 : 1e-13));
  expect_digits(got.weight.count, example.models.at(got.states), exact ? 0 : 12);
}

TEST(HeaviestModel, AgreesWithEnumeration) {
  for (bool exact = true; const Example& example : examples()) {
    SCOPED_TRACE(example.text);
    exact = !exact;
    for (const Options& options : all_ways(exact)) {
      if (!example.is_nonnegative || example.total.is_zero()) {
        EXPECT_THROW(mpe(example.problem, options), Undefined);
      } else {
        expect_heaviest(mpe(example.problem, options), example, exact);
      }
      ASSERT_FALSE(HasFailure());
    }
  }
}

// Pearson's statistic over many problems. Neighbouring models share a cell until it expects ten draws.
struct ChiSquared {
  void add(const std::vector<Assignment>& samples, const Example& example) {
    std::map<Assignment, double> seen;
    for (const Assignment& model : samples) {
      ASSERT_TRUE(example.models.contains(model) && !example.models.at(model).is_zero());
      ++seen[model];
    }
    const auto draws = static_cast<double>(samples.size());
    double left = draws;
    double seen_left = draws;
    double expected = 0;
    double observed = 0;
    for (const auto& [model, weight] : example.models) {
      expected += draws * to_rational(weight / example.total).get_d();
      observed += seen[model];
      if (expected < 10 || left - expected < 10) continue;
      statistic += (observed - expected) * (observed - expected) / expected;
      ++freedom;
      left -= std::exchange(expected, 0);
      seen_left -= std::exchange(observed, 0);
    }
    statistic += (seen_left - left) * (seen_left - left) / left;
  }

  // In standard deviations.
  [[nodiscard]] double excess() const { return (statistic - freedom) / std::sqrt(2 * freedom); }

  double statistic = 0;
  double freedom = 0;
};

TEST(Samples, PassAChiSquaredTestOnEveryEngine) {
  std::vector<ChiSquared> tests(all_ways(false).size());
  for (std::uint64_t seed = 0; const Example& example : examples()) {
    SCOPED_TRACE(example.text);
    if (!example.is_nonnegative || example.total.is_zero()) {
      EXPECT_THROW(sample(example.problem, 0), Undefined);
      continue;
    }
    const std::size_t way = ++seed % tests.size();
    Options options = all_ways(seed % 4 == 0)[way];
    options.seed = seed;
    tests[way].add(sample(example.problem, 400, options), example);
    ASSERT_FALSE(HasFailure());
  }
  for (const ChiSquared& test : tests) {
    EXPECT_GT(test.freedom, 200);
    EXPECT_LT(std::abs(test.excess()), 3.5);
  }
}

TEST(Samples, FailThatTestUnderOtherWeights) {
  Formula formula = grid_formula(3);
  const Example example = example_of(to_problem(formula), "");
  formula.weights[0] *= 2;
  ChiSquared test;
  test.add(sample(to_problem(formula), 4000), example);
  EXPECT_GT(test.excess(), 3.5);
}

TEST(Samples, FollowFromTheSeed) {
  const Problem grid = to_problem(grid_formula(4));
  Options options;
  const std::vector<Assignment> first = sample(grid, 20, options);
  options.threads = 1;
  EXPECT_EQ(sample(grid, 20, options), first);
  options.seed = 2;
  EXPECT_NE(sample(grid, 20, options), first);
}

// The count is linear in each weight, so a derivative is the count with that weight 1 and its opposite 0.
void expect_gradient(const std::vector<Value>& got, const Formula& formula, const Number& divisor) {
  ASSERT_EQ(got.size(), formula.weights.size());
  for (std::uint32_t code = 0; code < got.size(); ++code) {
    Formula slope = formula;
    slope.weights[code] = 1;
    slope.weights[code ^ 1] = 0;
    expect_digits(got[code].text, formula.is_hidden(Lit{code}.var()) ? 0 : enumerate(slope) / divisor, 12);
  }
}

TEST(PreparedModel, StaysRightUnderOtherWeightsAndAssumptions) {
  for (std::uint64_t seed = 0; seed < 280; ++seed) {
    Random random(seed);
    const Formula original = any_mixed_formula(seed, 7);
    const Model model(to_problem(original), all_ways(false)[seed % 7]);
    Formula formula = original;
    Scenario scenario;
    for (std::uint32_t code = 0; seed % 5 != 0 && code < formula.weights.size(); ++code) {
      scenario.weights.push_back(random.below(6) == 0 ? 0 : random.uniform() - (seed % 3 == 0 ? 0.3 : 0));
      if (!formula.is_hidden(Lit{code}.var()))
        formula.weights[code] = from_rational(mpq_class(scenario.weights.back()));
    }
    if (formula.variables() != 0 && random.coin()) {
      const Lit lit{random.below(formula.weights.size())};
      scenario.assume = std::to_string(lit.dimacs());
      formula.clauses.add({lit});
    }
    const Example example = example_of(to_problem(formula), describe(formula));
    SCOPED_TRACE(example.text);
    Options options;
    options.exact = true;
    const Answer answer = model.count(scenario, options);
    EXPECT_EQ(parse_number(answer.count), example.total);
    EXPECT_EQ(answer.satisfiable, !example.models.empty());
    if (!example.is_real) continue;
    expect_digits(model.count(scenario).count, example.total, 12);
    expect_gradient(model.gradient(scenario), formula, 1);
    if (example.total.is_zero()) continue;
    expect_gradient(model.log_gradient(scenario), formula, example.total);
    expect_marginals(model.marginals(scenario), example, false);
    if (!example.is_nonnegative) continue;
    expect_heaviest(model.mpe(scenario), example, false);
    ChiSquared().add(model.sample(5, scenario), example);
    ASSERT_FALSE(HasFailure());
  }
}

// Formulas large enough for the simplifier, the caches and the residues to have work.
TEST(Marginals, AgreeWithConditionedCountsOnLargerFormulas) {
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    Random random(seed);
    const Formula formula = random_formula(random, {.variables = 90,
                                                    .weights = seed % 2 == 0 ? WeightKind::none : WeightKind::positive,
                                                    .projected = seed % 9 >= 6,
                                                    .locality = 9});
    SCOPED_TRACE(describe(formula));
    const Problem problem = to_problem(formula);
    const Options options = all_ways(true)[seed % 3];
    const Marginals all = marginals(problem, options);
    const Number total = parse_number(all.total.count);
    for (int tries = 0; tries < 3; ++tries) {
      const Marginals::Variable& entry = all.variables[random.below(all.variables.size())];
      Problem conditioned = problem;
      conditioned.add_clause({entry.variable});
      EXPECT_EQ(parse_number(entry.probabilities[1].text) * total,
                parse_number(count(conditioned, all_ways(true)[2]).count));
    }
    const HeaviestModel heaviest = mpe(problem, options);
    EXPECT_EQ(heaviest.weight.count, mpe(problem, all_ways(true)[5]).weight.count);
    for (const Assignment& model : {heaviest.states, sample(problem, 1, options)[0]}) {
      Problem fixed = problem;
      for (std::size_t place = 0; const int variable : problem.shown())
        fixed.add_clause({model[place++] != 0 ? variable : -variable});
      EXPECT_TRUE(count(fixed).satisfiable);
    }
  }
}

TEST(Marginals, DoNotDependOnRoundedRowsBelowThem) {
  Options options;
  options.exact = true;
  const Problem network =
      parse_problem("BAYES 2 2 3 2 1 0 2 0 1 2 0.25 0.75 6 0.3333333 0.3333333 0.3333333 0 0 1", "n");
  const Marginals got = marginals(network, options);
  EXPECT_EQ(got.total.count, "1/1");
  EXPECT_EQ(got.variables[0].probabilities[0].text, "1/4");
  EXPECT_EQ(got.variables[1].probabilities[0].text, "1/12");
}

TEST(Marginals, HaveAsManyDigitsAsAskedAndAnyExponent) {
  Problem problem(2);
  problem.add_clause({1, 2});
  Options options;
  options.digits = 30;
  EXPECT_EQ(marginals(problem, options).variables[0].probabilities[1].text, "6.66666666666666666666666666667e-01");
  problem.set_weight(1, "1e-500");
  EXPECT_EQ(marginals(problem).variables[0].probabilities[1].text, "2.00000000000e-500");
}

}  // namespace sumout::testing::questions_test
