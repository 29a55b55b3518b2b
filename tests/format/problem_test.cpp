#include <gtest/gtest.h>

#include <climits>
#include <cmath>

#include "format/samples.hpp"

namespace sumout::reading::problem_test {

TEST(ProblemInCode, EqualsTheSameProblemInAFile) {
  Problem problem(3);
  problem.add_clause({1, -2, 1});
  problem.add_xor({2, 3});
  problem.set_weight(1, "0.1");
  problem.set_weight(-1, 0.25);
  problem.show({1});
  problem.show({3});
  EXPECT_EQ(describe(problem),
            parsed("p cnf 3 2\n1 -2 1 0\nx 2 3 0\nc p weight 1 1/10 0\nc p weight -1 1/4 0\nc p show 1 3 0\n"));
}

TEST(ProblemInCode, TakesDoublesExactlyAndComplexText) {
  Problem problem(1);
  problem.set_weight(1, 0.1);
  problem.set_weight(-1, "2-i");
  EXPECT_EQ(describe(problem).weights, "3602879701896397/36028797018963968 (2,-1)");
  EXPECT_EQ(describe(problem).task, "amc-complex");
}

TEST(ProblemInCode, RefusedCallsChangeNothing) {
  EXPECT_THROW(Problem(-1), UsageError);
  EXPECT_THROW(Problem(INT_MAX), UsageError);
  Problem problem(2);
  EXPECT_THROW(problem.add_clause({1, 3}), UsageError);
  EXPECT_THROW(problem.add_clause({1, 0}), UsageError);
  EXPECT_THROW(problem.add_xor({INT_MIN}), UsageError);
  EXPECT_THROW(problem.set_weight(3, "1"), UsageError);
  EXPECT_THROW(problem.set_weight(1, "0,5"), UsageError);
  EXPECT_THROW(problem.set_weight(1, std::nan("")), UsageError);
  EXPECT_THROW(problem.show({1, -2}), UsageError);
  problem.add_clause({2});
  EXPECT_EQ(describe(problem), parsed("p cnf 2 1\n2 0\n"));
}

TEST(ProblemInCode, CopiesAreIndependent) {
  Problem original(1);
  const Problem copy = original;
  Problem assigned;
  assigned = original;
  original.add_clause({1});
  EXPECT_EQ(describe(copy).factors, "");
  EXPECT_EQ(describe(assigned), describe(copy));
}

}  // namespace sumout::reading::problem_test
