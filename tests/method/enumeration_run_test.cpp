#include "method/solve.hpp"
#include "support/cases.hpp"
#include "support/methods.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::enumeration_run_test {

constexpr std::array<const char*, 2> kTunings{"", "conflicts_before_forgetting=3"};

// In short turns, so that questions to the solver are broken off.
Number enumerated(const Formula& formula, Arithmetic arithmetic, const char* tune) {
  Unlimited run(tune);
  const Context context = run.context(arithmetic);
  const auto enumeration = started("enumeration", formula, context);
  while (true) {
    Ticks ticks(run.budget, 3000);
    if (enumeration->take_turn(ticks)) return enumeration->count().count.value;
    EXPECT_TRUE(enumeration->progress() >= 0 && enumeration->progress() <= 1) << enumeration->progress();
  }
}

Formula random_ternary(Random& random, Var variables, Var shown, std::size_t clauses) {
  Formula formula;
  for (Var var = 0; var < variables; ++var) {
    var < shown ? formula.add_variable(Quantifier::summed, static_cast<int>(random.below(7)) - 2, 3)
                : formula.add_variable(Quantifier::existential);
  }
  const auto any = [&] { return Lit{random.below(2 * std::size_t{variables})}; };
  while (formula.clauses.size() < clauses) formula.clauses.add({any(), any(), any()});
  return formula;
}

TEST(EnumerationRun, AgreesWithTryingEveryAssignment) {
  std::size_t turn = 0;
  for (const Case& problem : small_cases()) {
    for (const char* tune : kTunings) {
      const Arithmetic arithmetic = kArithmetics[++turn % kArithmetics.size()];
      const Number scale = RoundedCount::of_product(problem.formula.scale, arithmetic).value;
      ASSERT_TRUE(problem.agrees(scale * enumerated(problem.formula, arithmetic, tune), arithmetic)) << tune;
    }
  }
}

TEST(EnumerationRun, AgreesWithSearchWhereTheSolverMeetsConflicts) {
  Unlimited run;
  run.options.engine = Engine::search;
  int with_models = 0;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    Formula formula = random_ternary(random, 70, 12, 220 + 2 * seed);
    if (seed % 2 == 0) {
      for (int i = 0; i < 9; ++i) formula.xors.push(Lit{random.below(140)});
      formula.xors.close();
    }
    const Number count = count_formula(formula, run.context()).count.value;
    with_models += count.is_zero() ? 0 : 1;
    for (const char* tune : kTunings) ASSERT_EQ(enumerated(formula, {}, tune), count) << seed << ' ' << tune;
  }
  EXPECT_GT(with_models, 15);
}

TEST(EnumerationRun, WeighsDefinedVariables) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Formula formula = random_ternary(random, 9, seed % 2 == 0 ? 9 : 6, 12);
    formula.is_defined.resize(formula.variables());
    for (int gate = 0; gate < 3; ++gate) {
      const Lit a{random.below(12)};
      const Lit b{random.below(12)};
      const Lit both = Lit::of(formula.add_variable(Quantifier::summed, 5, gate - 1));
      formula.is_defined.push_back(true);
      formula.clauses.add({~both, a});
      formula.clauses.add({~both, b});
      formula.clauses.add({both, ~a, ~b});
    }
    for (const char* tune : kTunings) ASSERT_EQ(enumerated(formula, {}, tune), enumerate(formula)) << seed;
  }
}

// There are 2^60 assignments to list, unless the hidden variables are changed to free the shown ones.
TEST(EnumerationRun, CoversALooseFormulaWithFewCubes) {
  Random random(1);
  Formula formula = random_ternary(random, 2000, 60, 3500);
  Unlimited run;
  const Context context = run.context();
  const auto enumeration = started("enumeration", formula, context);
  Ticks ticks(run.budget, 1e9);
  ASSERT_TRUE(enumeration->take_turn(ticks));
  EXPECT_EQ(enumeration->count().count.value, enumerated(formula, {}, kTunings[1]));
}

// The shown variables fill more than one block of the circuit.
TEST(EnumerationRun, KeepsItsCubesForOtherWeights) {
  for (const std::uint64_t seed : seeds(6)) {
    Random random(seed);
    Formula formula = random_ternary(random, 45, 37, 160);
    Unlimited run("enumeration=0");
    Context context = run.context();
    context.purpose = Purpose::reuse;
    const auto enumeration = started("enumeration", formula, context);
    ASSERT_TRUE(enumeration->take_turn(run.ticks));
    const std::shared_ptr<const Evaluator> evaluator = enumeration->evaluator();
    for (Var var = 0; var < 37; ++var) formula.weights[Lit::of(var).code] = 1 + static_cast<int>(random.below(9));
    EXPECT_EQ(evaluator ? evaluator->count(formula.weights, context).count.value : 0,
              count_formula(formula, run.context()).count.value)
        << seed;
  }
}

}  // namespace sumout::testing::enumeration_run_test
