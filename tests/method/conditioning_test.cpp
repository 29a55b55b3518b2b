#include "control/tuning.hpp"
#include "method/conditioning/conditioning_run.hpp"
#include "method/solve.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::conditioning_test {

constexpr Arithmetic kDoubles{Arithmetic::kDouble};
// From no tables at all to the widest.
constexpr std::array<const char*, 4> kLeaves{"cutset_leaf_rows=1", "cutset_leaf_rows=40", "cutset_leaf_rows=2000",
                                             "cutset_leaf_rows=1e6"};

// In short turns, between which the finished part only grows.
RoundedCount conditioned(const Formula& formula, Arithmetic arithmetic, const char* tune) {
  Unlimited unlimited(tune);
  const Context context = unlimited.context(arithmetic);
  EXPECT_TRUE(can_condition(formula, context));
  const std::unique_ptr<Run> run =
      conditioning_run(std::make_shared<const Formula>(formula), formula.variables(), context);
  Number part;
  for (double progress = 0;; progress = run->progress()) {
    Ticks ticks(unlimited.budget, 3000);
    const bool is_finished = run->take_turn(ticks);
    const Number before = std::exchange(part, run->finished_part().value);
    EXPECT_FALSE(part < before);
    EXPECT_TRUE(run->progress() >= progress && run->progress() <= 1) << run->progress();
    if (is_finished) return run->count().count;
  }
}

Number by_search(const Formula& formula) {
  Unlimited run("cutset=0,enumeration=0,domain_search=0");
  run.options.engine = Engine::search;
  run.options.no_simplify = true;
  return count_formula(formula, run.context()).count.value;
}

::testing::AssertionResult is_within_its_bound(const RoundedCount& got, const Number& count) {
  const Number error = absolute(Arithmetic().convert(got.value) - count);
  if (!(got.roundings.relative_error(kDoubles, false) * count < error)) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << scientific_text(got.value, 17) << " for " << scientific_text(count, 17);
}

// Of clauses with two to five literals, most of them three. Every third variable is hidden, if any is.
Formula unstructured(Random& random, Var variables, std::size_t clauses, bool hides, bool is_weighted) {
  Formula formula;
  const auto weight = [&] { return is_weighted ? Number(static_cast<int>(1 + random.below(30))) / 7 : Number(1); };
  for (Var var = 0; var < variables; ++var) {
    const Number if_true = weight();
    hides&& var % 3 == 0 ? formula.add_variable(Quantifier::existential)
                         : formula.add_variable(Quantifier::summed, if_true, weight());
  }
  while (formula.clauses.size() < clauses) {
    for (std::size_t size = random.below(4) == 0 ? 2 + random.below(4) : 3; size > 0; --size)
      formula.clauses.push(Lit{random.below(2 * std::size_t{variables})});
    formula.clauses.close();
  }
  return formula;
}

TEST(ConditioningRun, AgreesWithTryingEveryAssignment) {
  constexpr std::array kWeights{WeightKind::none, WeightKind::positive, WeightKind::with_zeros, WeightKind::extreme};
  Unlimited run;
  int suited = 0;
  for (const std::uint64_t seed : seeds(400)) {
    Random random(seed);
    const WeightKind weights = kWeights[seed % kWeights.size()];
    Formula formula = random_formula(random, {2 + random.below(10), weights, seed % 3 == 0, false});
    formula.scale.clear();
    const Arithmetic arithmetic = weights == WeightKind::none ? Arithmetic() : kDoubles;
    if (!can_condition(formula, run.context(arithmetic))) continue;
    ++suited;
    const Case problem{formula, enumerate(formula), enumerate_absolute(formula)};
    for (const char* leaves : kLeaves)
      ASSERT_TRUE(problem.agrees(conditioned(formula, arithmetic, leaves).value, arithmetic)) << seed << ' ' << leaves;
  }
  EXPECT_GT(suited, 290);
}

TEST(ConditioningRun, AgreesWithSearchOnWideStepsAndWithinItsBound) {
  int with_models = 0;
  for (const std::uint64_t seed : seeds(24)) {
    Random random(seed);
    const bool is_weighted = seed % 2 == 0;
    const Formula formula = unstructured(random, 36, 60 + 2 * (seed % 24), seed % 3 == 0, is_weighted);
    const Number count = by_search(formula);
    with_models += count.is_zero() ? 0 : 1;
    for (const char* leaves : std::span(kLeaves).last(2)) {
      ASSERT_TRUE(is_within_its_bound(conditioned(formula, kDoubles, leaves), count)) << seed << ' ' << leaves;
      ASSERT_TRUE(is_weighted || conditioned(formula, {}, leaves).value == count) << seed << ' ' << leaves;
    }
  }
  EXPECT_GT(with_models, 18);
}

TEST(ConditioningRun, LetsThePipelineCountARandomFormulaInHalfTheTicks) {
  Random random(1);
  Formula formula;
  for (int var = 0; var < 160; ++var) formula.add_variable(Quantifier::summed);
  while (formula.clauses.size() < 660)
    formula.clauses.add({Lit{random.below(320)}, Lit{random.below(320)}, Lit{random.below(320)}});
  Unlimited with;
  ASSERT_TRUE(count_within(formula, with.context(), with.ticks));
  Unlimited without("cutset=0");
  Ticks twice(without.budget, 2 * with.ticks.spent());
  EXPECT_FALSE(count_within(formula, without.context(), twice));
}

// Sixteen clauses on four variables each have 15^16 models, which is odd and above 2^53.
TEST(ConditioningRun, CountsBeyondTheIntegersOfDoubles) {
  Formula formula;
  Number count = 1;
  for (int clause = 0; clause < 16; ++clause) {
    for (int i = 0; i < 4; ++i) formula.clauses.push(Lit::of(formula.add_variable(Quantifier::summed)));
    formula.clauses.close();
    count *= 15;
  }
  EXPECT_EQ(conditioned(formula, {}, "").value, count);
}

// The only models take twelve weights of 2^-100 each.
TEST(ConditioningRun, WeighsBeyondTheRangeOfDoubles) {
  Formula formula;
  const Number tiny = Arithmetic().convert(Number::wide(1, -100));
  for (int pair = 0; pair < 12; ++pair) {
    const Lit first = Lit::of(formula.add_variable(Quantifier::summed, tiny, 1));
    formula.clauses.add({first, Lit::of(formula.add_variable(Quantifier::summed, tiny, 1))});
  }
  const Number count = by_search(formula);
  ASSERT_LT(count.magnitude(), -1100);
  EXPECT_TRUE(is_within_its_bound(conditioned(formula, kDoubles, ""), count));
}

TEST(ConditioningRun, CountsNothingWhereBothWeightsAreZero) {
  Formula formula;
  const Lit first = Lit::of(formula.add_variable(Quantifier::summed, 0, 0));
  formula.clauses.add({first, Lit::of(formula.add_variable(Quantifier::summed, 2, 3))});
  EXPECT_TRUE(conditioned(formula, kDoubles, "").value.is_zero());
}

TEST(ConditioningRun, LeavesWhatDoublesCannotHoldToTheOthers) {
  Unlimited run;
  const auto suits = [&](const Number& weight, Arithmetic arithmetic) {
    Formula formula;
    formula.add_variable(Quantifier::summed, weight, 1);
    return can_condition(formula, run.context(arithmetic));
  };
  EXPECT_TRUE(suits(2, kDoubles));
  EXPECT_FALSE(suits(-2, kDoubles));
  EXPECT_FALSE(suits(Number::complex(1, 1), kDoubles));
  EXPECT_FALSE(suits(2, {}));
  EXPECT_FALSE(suits(2, {Number::kWideBits}));
  EXPECT_FALSE(suits(2, {Arithmetic::kDouble, true}));
  EXPECT_FALSE(suits(1, {Arithmetic::kExact, false, 7}));
}

}  // namespace sumout::testing::conditioning_test
