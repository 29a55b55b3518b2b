#include "plan/plan_files.hpp"

#include "evaluate/table_count.hpp"
#include "plan/order_search.hpp"
#include "support/cases.hpp"

namespace sumout::testing::plan_files_test {

TEST(PlanFiles, ReadBackAsTheyWereWritten) {
  Unlimited run;
  for (const Case& problem : small_cases()) {
    const Plan plan = OrderSearch(std::make_shared<Formula>(problem.formula), run.ticks).best().plan;
    for (const std::string& text : {td_text(plan, problem.formula), jt_text(plan, problem.formula)}) {
      const Plan read = parse_plan(text, "plan", problem.formula);
      ASSERT_TRUE(problem.agrees(count_on_tables(problem.formula, read, run.context({}, 1)).count.value, {})) << text;
      if (has_hidden(problem.formula) && text.starts_with("s td")) continue;
      ASSERT_LE(read.width(), plan.width()) << text;
    }
  }
}

Formula path() {
  Formula formula(3);
  formula.clauses.add({Lit::of(0), Lit::of(1)});
  formula.clauses.add({Lit::of(1), ~Lit::of(2)});
  return formula;
}

std::string complaint(const std::string& text, const Formula& formula = path()) {
  try {
    return fmt::format("width {}", parse_plan(text, "p", formula).width());
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(PlanFiles, WriteTheGraph) {
  Unlimited run;
  EXPECT_EQ(gr_text(primal_graph(path(), run.ticks)), "p tw 3 2\n1 2\n2 3\n");
}

TEST(PlanFiles, SayWhereADecompositionDoesNotFit) {
  EXPECT_EQ(complaint("c x\r\ns td 2 2 3\r\nb 1 1 2\r\nb 2 2 3\r\n1 2"), "width 2");
  EXPECT_EQ(complaint("s td 1 3 4\nb 1 1 2 3\n"), "p:1: the plan is for 4 variables, but the formula has 3");
  EXPECT_EQ(complaint("s td 2 2 3\nb 1 1 2\nb 2 3\n1 2\n"), "p:1: no bag has both variables 2 and 3 of clause 2");
  EXPECT_EQ(complaint("s td 3 2 3\nb 1 1 2\nb 2 1\nb 3 2 3\n1 2\n2 3\n"),
            "p:2: variable 2 is in bags 1 and 3, but not in all between");
  EXPECT_EQ(complaint("s td 2 2 3\nb 1 1 2\nb 2 2 3\n"), "p:3: no path leads from bag 2 to bag 1");
  EXPECT_EQ(complaint("s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n2 1\n"),
            "p:5: this edge closes a cycle, but the bags must form a tree");
  EXPECT_EQ(complaint("s td 2 2 3\nb 1 1 2 3\n"), "p:1: bag 2 is missing");
}

TEST(PlanFiles, SayWhereAJoinTreeDoesNotFit) {
  EXPECT_EQ(complaint("p jt 3 2 3\n3 1 2 e 1 2 3\nc slow\n=\np jt 3 2 4\n3 1 e 1\n4 3 2 e 2 3\n=\n"), "width 2");
  EXPECT_EQ(complaint("p jt 3 2 4\n3 1 e 1 2\n4 3 2 e 3\n"),
            "p:2: variable 2 is eliminated here, but clause 2 has it and is not below");
  EXPECT_EQ(complaint("p jt 3 2 3\n3 1 e 1\n"), "p:2: the tree ends without clause 2");
  EXPECT_EQ(complaint("p jt 3 2 3\n3 1 2 e 1 2\n"), "p:2: the tree ends without eliminating variable 3");
  EXPECT_EQ(complaint("p jt 3 2 4\n3 1 e 1\n4 3 2 1 e 2 3\n"), "p:3: clause 1 has a parent already");
  Formula projected = path();
  projected.quantifiers[1] = Quantifier::existential;
  EXPECT_EQ(complaint("p jt 3 2 4\n3 1 e 1\n4 3 2 e 2 3\n", projected),
            "p:3: hidden variable 2 is eliminated above shown variable 1");
}

}  // namespace sumout::testing::plan_files_test
