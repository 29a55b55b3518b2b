#include "control/tuning.hpp"
#include "evaluate/model_evaluator.hpp"
#include "method/solve.hpp"
#include "support/cases.hpp"
#include "support/methods.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::conditioning_test {

constexpr Arithmetic kDoubles{Arithmetic::kDouble};
// From no tables at all to the widest.
constexpr std::array<const char*, 4> kLeaves{"conditioning_leaf_rows=1", "conditioning_leaf_rows=40",
                                             "conditioning_leaf_rows=2000", "conditioning_leaf_rows=1e6"};

bool can_condition(const Formula& formula, Arithmetic arithmetic) {
  Unlimited run;
  return started("conditioning", formula, run.context(arithmetic)) != nullptr;
}

// In short turns, between which the finished part only grows.
RoundedCount conditioned(const Formula& formula, Arithmetic arithmetic, const char* tune) {
  Unlimited unlimited(tune);
  const Context context = unlimited.context(arithmetic);
  const std::unique_ptr<Run> run = started("conditioning", formula, context);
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
  Unlimited run("conditioning=0,enumeration=0,domain_search=0");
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
  int suited = 0;
  for (const std::uint64_t seed : seeds(400)) {
    Random random(seed);
    const WeightKind weights = kWeights[seed % kWeights.size()];
    Formula formula = random_formula(random, {2 + random.below(10), weights, seed % 3 == 0, false});
    formula.scale.clear();
    const Arithmetic arithmetic = weights == WeightKind::none ? Arithmetic() : kDoubles;
    if (!can_condition(formula, arithmetic)) continue;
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

std::shared_ptr<const Evaluator> evaluator_by_conditioning(const Formula& formula, const Context& context) {
  const std::unique_ptr<Run> run = started("conditioning", formula, context);
  Ticks ticks(context.budget);
  EXPECT_TRUE(run->take_turn(ticks));
  return run->evaluator();
}

TEST(ConditioningRun, GoesDownWideStepsAsSearchDoes) {
  for (const std::uint64_t seed : seeds(12)) {
    Random random(seed);
    const bool is_weighted = seed % 2 == 0;
    const Formula formula = unstructured(random, 30, 45 + 2 * (seed % 12), seed % 3 == 0, is_weighted);
    Unlimited run(kLeaves[2 + random.below(2)]);
    Unlimited other("conditioning=0,enumeration=0,domain_search=0,recounting=0");
    other.options.engine = Engine::search;
    Context context = run.context(is_weighted ? kDoubles : Arithmetic());
    Context exact = other.context();
    context.purpose = exact.purpose = Purpose::marginals;
    const Derivatives want = solved(formula, {}, exact)->evaluator()->differentiate(formula.weights, exact);
    if (want.total.count.value.is_zero()) continue;
    const Derivatives got = evaluator_by_conditioning(formula, context)->differentiate(formula.weights, context);
    for (std::size_t i = 0; i < formula.weights.size(); ++i) {
      if (formula.is_hidden(i / 2)) continue;
      const Number& derivative = want.by_state.items()[i].value;
      ASSERT_TRUE(is_within_its_bound(got.by_state.items()[i], derivative)) << seed << ' ' << i;
      ASSERT_TRUE(is_weighted || got.by_state.items()[i].value == derivative) << seed << ' ' << i;
    }

    context.purpose = exact.purpose = Purpose::heaviest;
    context.arithmetic.maximum = exact.arithmetic.maximum = true;
    const auto weight_of_best = [&](const Evaluator& evaluator, const Context& own) {
      const std::vector<State> model = best_model(evaluator, formula.weights, own).value();
      Formula fixed = formula;
      for (Var var = 0; var < formula.variables(); ++var) {
        if (!formula.is_hidden(var)) fixed.clauses.add({Lit::of(var, model[var] != 0)});
      }
      return by_search(fixed);
    };
    ASSERT_EQ(weight_of_best(*evaluator_by_conditioning(formula, context), context),
              weight_of_best(*solved(formula, {}, exact)->evaluator(), exact))
        << seed;
  }
}

// The caller of an evaluator rounds the products of weights that the simplifier has formed exactly.
TEST(ConditioningRun, KeepsItsMarginalsForWeightsThatDifferByARounding) {
  Random random(1);
  const Formula formula = unstructured(random, 12, 20, false, true);
  Unlimited run;
  Context context = run.context(kDoubles);
  context.purpose = Purpose::marginals;
  const std::shared_ptr<const Evaluator> evaluator = evaluator_by_conditioning(formula, context);
  for (const int bits : {60, 30}) {
    Formula nudged = formula;
    nudged.weights[0] *= 1 + Arithmetic().convert(Number::wide(1, -bits));
    const Counted total = evaluator->differentiate(nudged.weights, context).total;
    EXPECT_TRUE(is_within_its_bound(total.count, enumerate(nudged)));
    EXPECT_EQ(total.count.value == evaluator->count(formula.weights, context).count.value, bits == 60);
  }
}

TEST(ConditioningRun, LetsThePipelineCountARandomFormulaInHalfTheTicks) {
  Random random(1);
  Formula formula;
  for (int var = 0; var < 160; ++var) formula.add_variable(Quantifier::summed);
  while (formula.clauses.size() < 660)
    formula.clauses.add({Lit{random.below(320)}, Lit{random.below(320)}, Lit{random.below(320)}});
  Unlimited with;
  ASSERT_TRUE(count_within(formula, with.context(), with.ticks));
  Unlimited without("conditioning=0");
  Ticks twice(without.budget, 2 * with.ticks.spent());
  EXPECT_FALSE(count_within(formula, without.context(), twice));
}

TEST(ConditioningRun, KeepsItsShareDespiteOneLongClause) {
  Unlimited run;
  const auto factor = [&](const Formula& formula) {
    return started("conditioning", formula, run.context())->share_factor();
  };
  Random random(1);
  Formula formula = unstructured(random, 100, 400, false, false);
  const double before = factor(formula);
  EXPECT_GT(before, 50);
  for (Var var = 0; var < 90; ++var) formula.clauses.push(Lit::of(var));
  formula.clauses.close();
  EXPECT_NEAR(factor(formula), before, before / 10);

  // Clauses that join the same pairs again are a sign of structure.
  for (int copy = 0; copy < 2; ++copy) formula.clauses.append(Lists<Lit>(formula.clauses));
  EXPECT_LT(factor(formula), 2);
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
  const auto suits = [&](const Number& weight, Arithmetic arithmetic) {
    Formula formula;
    formula.add_variable(Quantifier::summed, weight, 1);
    return can_condition(formula, arithmetic);
  };
  EXPECT_TRUE(suits(2, kDoubles));
  EXPECT_FALSE(suits(-2, kDoubles));
  EXPECT_FALSE(suits(Number::complex(1, 1), kDoubles));
  EXPECT_FALSE(suits(2, {}));
  EXPECT_FALSE(suits(2, {Number::kWideBits}));
  EXPECT_TRUE(suits(2, {Arithmetic::kDouble, true}));
  EXPECT_FALSE(suits(1, {Arithmetic::kExact, false, 7}));
}

}  // namespace sumout::testing::conditioning_test
