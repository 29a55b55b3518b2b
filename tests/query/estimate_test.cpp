#include <nlohmann/json.hpp>

#include "control/shortage.hpp"
#include "number/big.hpp"
#include "output/estimate_text.hpp"
#include "support/cases.hpp"

namespace sumout::testing::estimate_test {

// Sampling ends long before the time limit.
Estimate after_few_runs(const Problem& problem, int threads, Engine engine = Engine::automatic) {
  Options options;
  options.tune = "exact_share=0,widest_relaxation=4,most_copies=64,most_runs=12";
  options.timeout = 1000;
  options.threads = threads;
  options.engine = engine;
  return estimate(problem, options);
}

TEST(Estimate, IsExactForAnEasyFormula) {
  const Estimate found = estimate(to_problem(grid_formula(6, false)));
  EXPECT_EQ(found.exact.value().count, "5598861");
  EXPECT_NEAR(found.log10_estimate, std::log10(5598861), 1e-12);
  EXPECT_EQ(found.bounds.log10_lower, found.bounds.log10_upper);
  const auto json = nlohmann::json::parse(json_line(found));
  EXPECT_EQ(json["exact"], true);
  for (const char* key : {"log10_estimate", "log10_lower", "log10_upper"}) EXPECT_EQ(json[key], json["log10"]);
}

TEST(Estimate, SamplesOnAnyNumberOfThreads) {
  const double truth = std::log10(2030049051145980050.0);
  for (const int threads : {1, 2}) {
    const Estimate found = after_few_runs(to_problem(grid_formula(10, false)), threads);
    ASSERT_FALSE(found.exact.has_value());
    EXPECT_NEAR(found.log10_estimate, truth, 0.3);
    EXPECT_TRUE(found.bounds.log10_lower < truth && truth < found.bounds.log10_upper);
    EXPECT_TRUE(found.log10_interval_low < found.log10_estimate && found.log10_estimate < found.log10_interval_high);
    EXPECT_GE(found.samples, 12);
  }
}

TEST(Estimate, IsNeverBelowTheHeaviestModel) {
  constexpr int kVariables = 50;
  for (std::uint64_t seed = 0; seed < rounds(12); ++seed) {
    Random random(seed);
    Formula formula(kVariables);
    for (Number& weight : formula.weights)
      weight = exact_value(Number::from_double(std::pow(10, 600 * random.uniform() - 300)));
    const auto any_literal = [&] { return Lit{random.below(2 * kVariables)}; };
    for (int i = 0; i < 3 * kVariables; ++i) formula.clauses.add({any_literal(), any_literal(), any_literal()});
    const Problem problem = to_problem(formula);
    const Estimate found = after_few_runs(problem, 1);
    const double heaviest = std::stod(mpe(problem).weight.real.log10);
    const double truth = std::stod(count(problem).real.log10);
    ASSERT_FALSE(found.exact.has_value());
    EXPECT_GT(found.bounds.log10_lower, heaviest - 1e-5) << seed;
    EXPECT_NEAR(found.log10_estimate, truth, 0.5) << seed;
    EXPECT_LT(found.bounds.log10_lower, truth + 1e-8) << seed;
  }
}

TEST(Estimate, EndsAPhaseAtItsDeadlineAndNothingElse) {
  Unlimited run;
  const auto for_ever = [&] {
    while (true) run.budget.check();
  };
  EXPECT_FALSE(finishes_within(1e-3, run.budget, for_ever));
  EXPECT_TRUE(finishes_within(1000, run.budget, [&] { run.budget.check(); }));
  Ticks ticks = Ticks::by_clock(run.budget, 5e6);
  while (!ticks.is_late()) ticks.spend(0);
  ticks.spend(1'000'000);
  EXPECT_TRUE(ticks.exhausted());
  const std::atomic<bool> cancelled = true;
  run.options.cancel = &cancelled;
  EXPECT_THROW(finishes_within(1000, run.budget, for_ever), Stopped);
}

TEST(Estimate, SamplesANetworkOnEveryEngine) {
  constexpr int kVariables = 12;
  std::string scopes;
  std::string tables;
  for (int var = 0; var < kVariables; ++var) {
    for (int other = 0; other < var; ++other) {
      scopes += " 2 " + std::to_string(var) + " " + std::to_string(other);
      tables += " 4 1 0.9 0.8 1";
    }
  }
  const Problem network = parse_problem("MARKOV 12 2 2 2 2 2 2 2 2 2 2 2 2 66" + scopes + tables, "f");
  for (const Engine engine : {Engine::automatic, Engine::search, Engine::diagram}) {
    const Estimate found = after_few_runs(network, 1, engine);
    EXPECT_FALSE(found.exact.has_value());
    EXPECT_NEAR(found.log10_estimate, std::stod(count(network).real.log10), 0.5);
  }
}

TEST(Estimate, IsNeverWrittenLikeACount) {
  const Estimate found{std::nullopt, "mc", 2.5, {-HUGE_VAL, 3}, 2.25, 2.75, false, 7, "guessing"};
  const std::string lines = competition_lines(found);
  EXPECT_TRUE(lines.ends_with(
      "s SATISFIABLE\nc s type mc\nc s log10-estimate 2.500000000\nc s approx double prec-sci 3.162e+02\n"));
  EXPECT_EQ(lines.find("c s exact"), std::string::npos);
  EXPECT_NE(lines.find("UNRELIABLE"), std::string::npos);
  const auto json = nlohmann::json::parse(json_line(found));
  EXPECT_EQ(json["exact"], false);
  EXPECT_FALSE(json.contains("count"));
  EXPECT_EQ(json["log10_lower"], "-inf");
  EXPECT_EQ(approximate_text(-1e-9), "1.000e+00");
  EXPECT_EQ(upper_text({0, 1.0000000001}), "1.000000001");
  EXPECT_EQ(lower_text({0.9999999999, 2}), "0.999999999");
}

TEST(Estimate, RefusesWeightsThatCanCancel) {
  Problem problem(1);
  problem.set_weight(1, "-1");
  EXPECT_THROW(estimate(problem), Undefined);
  problem.set_weight(1, "1+2i");
  EXPECT_THROW(estimate(problem), Undefined);
}

}  // namespace sumout::testing::estimate_test
