#include "estimate/sampler.hpp"

#include "estimate/tally.hpp"
#include "method/solve.hpp"
#include "number/big.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::sampler_test {

// Random clauses over some inputs and the gates that they define.
Formula any_problem(Random& random) {
  const Var inputs = 10 + random.below(8);
  const Formula weighted = random_formula(random, {inputs + 6, static_cast<WeightKind>(random.below(3))});
  const bool projected = random.below(3) == 0;
  Formula formula;
  const auto any_literal = [&] { return Lit{random.below(2 * formula.variables())}; };
  const auto add_variable = [&](bool is_defined) {
    const Lit lit = Lit::of(formula.variables());
    formula.is_defined.push_back(is_defined);
    formula.add_variable(Quantifier::summed, weighted.weight(lit), weighted.weight(~lit));
    return lit;
  };
  while (formula.variables() < inputs) add_variable(false);
  while (formula.variables() < weighted.variables()) {
    const std::array reads{any_literal(), any_literal()};
    const Lit gate = add_variable(true);
    formula.clauses.add({gate, ~reads[0], ~reads[1]});
    for (const Lit lit : reads) formula.clauses.add({~gate, lit});
  }
  for (int i = 0; projected && i < 8; ++i) {
    formula.add_variable(Quantifier::existential);
    formula.is_defined.push_back(false);
  }
  for (Var left = formula.variables() * (2 + random.below(4)) / 2; left > 0; --left)
    formula.clauses.add({any_literal(), any_literal(), any_literal()});
  for (int i = 0; i < 9; ++i) (inputs % 2 == 0 ? formula.xors : formula.clauses).push(any_literal());
  (inputs % 2 == 0 ? formula.xors : formula.clauses).close();
  return formula;
}

// Each problem's mean is divided by its true count. Those ratios must have the mean 1.
TEST(Sampler, IsUnbiasedAndItsIntervalsHoldTheTruth) {
  const std::uint64_t problems = setting("SUMOUT_BOUND_PROBLEMS", 500);
  std::array<Tally, 2> ratios;
  std::uint64_t reliable = 0;
  std::uint64_t held = 0;
  for (std::uint64_t seed = 0; seed < problems; ++seed) {
    Random random(seed);
    const Formula formula = any_problem(random);
    Unlimited run(fmt::format("sampling_stages={}", 1 + random.below(6)));
    const double truth = log_of(count_formula(formula, run.context()).count.value);
    Ordering order = numbers_below(formula.variables());
    random.shuffle(order);
    const OrderedFormula ordered(formula, {}, order, random.coin());
    const MiniBuckets shape(ordered, numbers_below(ordered.variables()), random.below(8), run.ticks);
    RelaxedPlan plan(ordered, shape, random.coin() ? RelaxedPlan::Kind::bounding : RelaxedPlan::Kind::believing,
                     run.ticks);
    plan.tune(static_cast<int>(random.below(4)), run.ticks);
    const Guide guide(ordered, plan);
    Sampler sampler(guide, static_cast<Sampler::Test>(seed % 2), {}, seed, run.budget);
    const std::uint32_t copies = 1 + random.below(12);
    Tally tally;
    while (tally.runs() < 16) {
      const Sampler::Result result = sampler.run(copies, Ticks::kUnlimited, run.ticks).value();
      tally.add(result.log, result.cubes);
    }
    if (truth == -HUGE_VAL) {
      ASSERT_EQ(tally.mean(), truth) << describe(formula);
      continue;
    }
    ratios[seed % 2].add(tally.mean() - truth, tally.samples());
    reliable += tally.is_reliable() ? 1 : 0;
    held += tally.is_reliable() && std::abs(tally.mean() - truth) <= tally.margin() ? 1 : 0;
  }
  for (const Tally& ratio : ratios) {
    EXPECT_LT(std::abs(ratio.mean()), 1.5 * ratio.margin());
    EXPECT_LT(ratio.margin(), 0.1);
    RecordProperty(&ratio == ratios.data() ? "propagation" : "solver",
                   fmt::format("{:.4f} +- {:.4f}", std::exp(ratio.mean()), ratio.margin()));
  }
  EXPECT_GT(reliable, problems / 3);
  EXPECT_GE(10 * held, 9 * reliable);
  RecordProperty("held", fmt::format("{} of {}", held, reliable));
}

// With a copy for every model that is likely under the leaning odds, a run has the true weights of just those.
TEST(Sampler, KeepsTheTrueWeightsUnderAGuideThatLeans) {
  Unlimited run("sampling_stages=1");
  Formula grid = grid_formula(3, false);
  grid.weights[Lit::of(4).code] = exact_value(Number::from_double(1e100));
  const OrderedFormula ordered(grid, {}, numbers_below(grid.variables()));
  const auto log_near = [&](std::uint8_t centre) {
    std::vector<std::uint8_t> model(grid.variables(), 1);
    model[4] = centre;
    const RelaxedPlan plan(ordered, {ordered, numbers_below(ordered.variables()), 1, run.ticks},
                           RelaxedPlan::Kind::believing, run.ticks, model);
    const Guide guide(ordered, plan);
    return Sampler(guide, Sampler::Test::propagation, {}, 1, run.budget).run(10'000, 0, run.ticks).value().log;
  };
  EXPECT_NEAR(log_near(0), std::log(16), 1e-9);
  EXPECT_NEAR(log_near(1), std::log(47e100), 1e-9);
}

TEST(Sampler, IsExactWithACopyForEveryModel) {
  Unlimited run;
  const Formula grid = grid_formula(3, false);
  const OrderedFormula ordered(grid, {}, numbers_below(grid.variables()));
  const MiniBuckets shape(ordered, numbers_below(ordered.variables()), 1, run.ticks);
  const RelaxedPlan plan(ordered, shape, RelaxedPlan::Kind::believing, run.ticks);
  const Guide guide(ordered, plan);
  EXPECT_NEAR(Sampler(guide, Sampler::Test::propagation, {}, 1, run.budget).run(10'000, 0, run.ticks).value().log,
              std::log(63), 1e-12);
}

TEST(Tally, DistrustsAMeanThatOneEstimateDominates) {
  Tally tally;
  for (int i = 0; i < 20; ++i) tally.add(1000 + std::log(i % 2 == 0 ? 1 : 3), 1'000'000);
  EXPECT_NEAR(tally.mean(), 1000 + std::log(2), 1e-12);
  EXPECT_NEAR(tally.margin(), 2.093 * std::sqrt(20.0 / 19) / 2 / std::sqrt(20), 1e-3);
  EXPECT_TRUE(tally.is_reliable());
  tally.add(1004, 1);
  EXPECT_FALSE(tally.is_reliable());
}

}  // namespace sumout::testing::sampler_test
