#include "query/bounded_count.hpp"

#include "method/solve.hpp"
#include "support/cases.hpp"

namespace sumout::testing::bounded_count_test {

// Before any rounding to decimal, which would hide an error a few times the bound.
TEST(BoundedCount, EnclosesTheCountInEveryArithmetic) {
  Unlimited run;
  int turn = 0;
  for (const Case& problem : mixed_cases()) {
    for (const Arithmetic arithmetic : std::span(kArithmetics).subspan(1)) {
      run.options.engine = static_cast<Engine>(++turn % 4);
      run.options.no_simplify = turn % 5 != 0;
      const Counted counted = count_formula(problem.formula, {run.options, arithmetic, run.budget});
      const bool complex = std::ranges::any_of(problem.formula.weights, &Number::is_complex);
      const Number error = counted.count.roundings.relative_error(arithmetic, complex) * problem.absolute_count;
      ASSERT_TRUE(encloses({counted.count.value, error}, problem.count)) << describe(problem.formula);
    }
  }
}

TEST(BoundedCount, TellsADisagreement) {
  const BoundedCount third{(Number(1) / 3).rounded(53), Number::wide(1, -55)};
  EXPECT_TRUE(encloses(third, Number(1) / 3));
  EXPECT_FALSE(encloses(third, Number(1) / 3 + Number(1) / Number(std::int64_t{1} << 54)));
  EXPECT_FALSE(encloses({7, 0}, 8));
}

Problem two_weights(const char* if_true, const char* if_false) {
  Problem problem(2);
  problem.add_xor({1, 2});
  problem.set_weight(1, if_true);
  problem.set_weight(2, if_false);
  return problem;
}

TEST(Precision, RisesWhereWeightsCancel) {
  Options options;
  options.no_simplify = true;
  const Answer nearly = count(two_weights("0.1000000000000000000000000000000000000003", "-0.1"), options);
  EXPECT_EQ(nearly.count, "3.00000000000e-40");
  EXPECT_EQ(nearly.notation, Answer::Notation::big_float);
  Problem zero = two_weights("0.1", "-0.3");
  zero.set_weight(-2, "3");
  EXPECT_EQ(count(zero, options).count, "0");
  EXPECT_EQ(count(zero, options).error_bound, "0");
  EXPECT_TRUE(count(zero, options).satisfiable);
}

TEST(Precision, GivesAThousandDigits) {
  Options options;
  options.digits = 1000;
  EXPECT_EQ(count(two_weights("1/7", "4/21"), options).count, "3." + std::string(999, '3') + "e-01");
}

}  // namespace sumout::testing::bounded_count_test
