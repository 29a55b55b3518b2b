#include "number/rounded_count.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"
#include "number/big.hpp"

namespace sumout::testing::rounded_count_test {

TEST(RoundedCount, AddsRoundingsInAProductAndTakesTheWorstInASum) {
  const RoundedCount a{Number::wide(3, 0), {1, 10}};
  const RoundedCount b{Number::wide(5, 0), {2, 4}};
  EXPECT_EQ((a * b).roundings.doubles, 3);
  EXPECT_EQ((a * b).roundings.others, 15);
  EXPECT_EQ((a + b).roundings.doubles, 2);
  EXPECT_EQ((a + b).roundings.others, 11);
  EXPECT_FALSE((RoundedCount{1, {0, 1}}).is_one());
}

TEST(RoundedCount, BoundsTheErrorOfRandomExpressions) {
  const Arithmetic arithmetic{Number::kWideBits};
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    Number exact = 1;
    RoundedCount rounded{1};
    for (std::uint32_t steps = 1 + random.below(12); steps > 0; --steps) {
      const Number weight = Number(std::int64_t{random.below(1000)} + 1) / 7;
      const RoundedCount term = RoundedCount::of_weight(weight, arithmetic);
      const bool adds = random.coin();
      exact = adds ? exact + weight : exact * weight;
      rounded = adds ? rounded + term : rounded * term;
    }
    EXPECT_LE(to_rational(absolute(exact_value(rounded.value) - exact) / exact),
              to_rational(rounded.roundings.relative_error(arithmetic, false)));
  }
}

}  // namespace sumout::testing::rounded_count_test
