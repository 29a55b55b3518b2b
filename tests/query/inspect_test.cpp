#include "query/inspect.hpp"

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "support/cases.hpp"

namespace sumout::testing::inspect_test {

TEST(SimplifiedText, HasTheSameCountAndNothingUnusual) {
  Options options;
  options.exact = true;
  Random random(1);
  for (const Case& problem : mixed_cases()) {
    Formula formula = problem.formula;
    const Number scale = std::int64_t{1 + random.below(40)};
    formula.scale.push_back(scale);
    options.no_simplify = random.below(4) == 0;
    const std::string text = simplified_text(to_problem(formula), options);
    ASSERT_EQ(text.find("\nx "), std::string::npos);
    const Answer answer = count(parse_problem(text, "simplified", {.strict = true, .on_warning = {}}), options);
    const bool is_fraction = answer.notation == Answer::Notation::fraction;
    ASSERT_EQ(answer.count, exact_text(problem.count * scale, is_fraction, answer.imaginary.has_value())) << text;
  }
}

TEST(Forecast, SlicesToFitTheMemory) {
  Options options;
  options.engine = Engine::table;
  options.memory = 1 << 18;
  const Forecast result = forecast(to_problem(grid_formula(14)), options);
  EXPECT_EQ(result.engine, "table");
  EXPECT_GE(result.after.width, 15);
  EXPECT_GT(result.sliced, 0);
  EXPECT_LT(result.bytes, 1 << 18);
}

TEST(Forecast, PlansALongClauseWithoutItsClique) {
  Problem problem(5000);
  problem.add_clause(problem.shown());
  Options options;
  options.memory = 32 << 20;
  const Forecast result = forecast(problem, options);
  EXPECT_EQ(result.before.width, 5000);
  EXPECT_LE(result.after.width, 4);
  EXPECT_EQ(plan_as_given(problem, options).width(), 5000);
}

// A count would spend longer on the other engines than a forecast may take.
TEST(Forecast, NamesAndSlicesTablesOfSeveralSeconds) {
  Options options;
  options.memory = 500 << 20;
  options.no_simplify = true;
  const Forecast result = forecast(to_problem(grid_formula(25)), options);
  EXPECT_GT(result.seconds, 6);
  EXPECT_EQ(result.engine, "table");
  EXPECT_GT(result.sliced, 0);
  EXPECT_LT(result.bytes, 500 << 20);
}

}  // namespace sumout::testing::inspect_test
