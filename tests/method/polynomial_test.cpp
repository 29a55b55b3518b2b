#include <gtest/gtest.h>

#include "number/big.hpp"
#include "simplify/reduction.hpp"
#include "support/methods.hpp"
#include "support/random_tester.hpp"

namespace sumout {
extern const Method kPolynomial;
}  // namespace sumout

namespace sumout::testing::polynomial_test {

TEST(Polynomial, CountsOneConstraintAsEnumerationDoes) {
  int counted = 0;
  for (const std::uint64_t seed : seeds(rounds(600))) {
    Random random(seed);
    Formula given(4 + random.below(8));
    for (Number& weight : given.weights)
      weight = seed % 3 == 0 ? Number(1)
                             : from_integer(mpz_class(1 + random.below(5)) << (seed % 3 == 1 ? 0 : random.below(70)));
    Linear linear;
    for (Var var = 0; var < given.variables(); ++var)
      linear.add_term(Lit::of(var, random.coin()), static_cast<int>(random.below(12)) - 3);
    linear.compare(static_cast<Comparison>(random.below(6)), static_cast<int>(random.below(25)));
    if (seed % 7 == 0 && linear.sense == Linear::Sense::inside) linear.most = linear.least + 4;
    given.linears.add(linear);
    Unlimited run;
    Formula formula = Reduction(given, run.ticks).formula;
    formula.scale.clear();
    const Context context = run.context();
    const std::unique_ptr<sumout::Run> attempt = started(kPolynomial, formula, context);
    if (!attempt) continue;
    ++counted;
    while (true) {
      if (Ticks ticks(run.budget, 700); attempt->take_turn(ticks)) break;
    }
    ASSERT_EQ(attempt->count().count.value, enumerate(formula)) << describe(formula);
  }
  EXPECT_GT(counted, rounds(200));
}

}  // namespace sumout::testing::polynomial_test
