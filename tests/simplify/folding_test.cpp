#include <gtest/gtest.h>

#include "simplify/simplifier.hpp"
#include "simplify/techniques.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::folding_test {

// A small random formula, with leaves and twins hung on it.
Formula with_leaves(Random& random, std::uint64_t seed) {
  Formula formula = random_formula(
      random, {.variables = 13, .weights = static_cast<WeightKind>(seed % 5), .projected = seed % 4 == 0});
  const Formula core = random_formula(random, {.variables = 5, .linears = seed % 3 == 0});
  formula.clauses = core.clauses;
  formula.xors = core.xors;
  formula.linears = core.linears;
  std::vector<std::vector<Lit>> rests;
  for (Var var = core.variables(); var < formula.variables(); ++var) {
    const auto earlier = [&] { return Lit::of(random.below(var), random.coin()); };
    if (rests.empty() || random.coin())
      rests = random.coin() ? std::vector<std::vector<Lit>>{{earlier()}}
                            : std::vector<std::vector<Lit>>{{earlier()}, {earlier(), earlier()}};
    const Lit own = Lit::of(var, random.coin());
    for (std::vector<Lit> clause : rests) {
      clause.push_back(own);
      formula.clauses.add(clause);
    }
    if (random.below(6) == 0) formula.clauses.add({~own, earlier()});
  }
  return formula;
}

TEST(Folding, KeepsTheCountAloneAndAmongTheOtherTechniques) {
  int folded = 0;
  for (const std::uint64_t seed : seeds(rounds(500))) {
    Random random(seed);
    const Formula formula = with_leaves(random, seed);
    const Number want = enumerate(formula);
    Unlimited run;
    Reduction reduction(formula, run.ticks);
    reduction.may_change_weights = true;
    if (!reduction.is_refuted() && fold_into_weights(reduction, run.ticks)) ++folded;
    reduction.settle(run.ticks);
    ASSERT_EQ(enumerate(reduction.formula), want) << describe(formula);
    Simplifier simplifier(std::move(reduction));
    simplifier.run(run.ticks);
    ASSERT_EQ(enumerate(simplifier.reduction().formula), want) << describe(formula);
  }
  EXPECT_GT(folded, rounds(100));
}

}  // namespace sumout::testing::folding_test
