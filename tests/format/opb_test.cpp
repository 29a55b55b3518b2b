#include <gmock/gmock.h>

#include "format/samples.hpp"
#include "number/text.hpp"
#include "support/random_tester.hpp"

namespace sumout::reading::opb_test {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string counted(const std::string& text) {
  Options options;
  options.exact = true;
  return count(parse_problem(text, "f"), options).count;
}

TEST(Opb, ReadsEachComparison) {
  const std::pair<const char*, const char*> counts[] = {{">=", "5"}, {">", "3"}, {"<=", "5"},
                                                        {"<", "3"},  {"=", "2"}, {"!=", "6"}};
  for (const auto& [mark, want] : counts)
    EXPECT_EQ(counted(fmt::format("* #variable= 3 #constraint= 1\n+1 x1 +2 x2 +3 x3 {} 3 ;\n", mark)), want) << mark;
}

TEST(Opb, GivesOneCountHoweverItIsSpelt) {
  for (const char* text :
       {"* #variable= 3 #constraint= 1\n+3 x1 -2 ~x2 +1 x3 >= 1 ;\n",
        "\uFEFF* #variable= 3 #constraint= 1 #equal= 0 intsize= 3\r\n+3 x1\t-2 ~x2\r\n* note\r\n+1 x3 >= +1;",
        "3 x1 + -2 ~x2 + x3 >=1;\n", "3*x1 - 2*~x2 + 1*x3 > 0;\n", "3 x1 \u22122 ~x2 +1 x3 \u2265 1 ;\n",
        "#variable= 3 #constraint= 1\n3 * \"a b\" + 2 * b + \"c\" >= 3;\n"})
    EXPECT_EQ(counted(text), "5") << text;
}

TEST(Opb, KeepsCoefficientsOfAnySize) {
  const std::string huge = "1" + std::string(40, '0');
  EXPECT_EQ(counted(fmt::format("{0}1 x1 -{0}0 x2 -1 x3 = 0;\n", huge)), "2");
}

TEST(Opb, ReadsWeightsProjectionAndXors) {
  const std::string start = "* #variable= 3 #constraint= 1\n+1 x1 +1 x2 >= 1 ;\n";
  EXPECT_EQ(counted(start), "6");
  EXPECT_EQ(counted(start + "* w 1 0.25\n"), "5/2");
  EXPECT_EQ(counted(start + "* w 1 3\n"), "14/1");
  EXPECT_EQ(counted(start + "w x1 0.5\nw x-1 3\n"), "8/1");
  EXPECT_EQ(counted(start + "* ind 1 3 0\n"), "4");
  EXPECT_EQ(counted(start + "* p show 1 2 0\n"), "3");
  EXPECT_EQ(counted(start + "* xor x1 x2 1\n"), "4");
  EXPECT_EQ(counted(start + "* xor x1 x2 0\n"), "2");
}

TEST(Opb, NamesItsVariables) {
  Problem problem = parse_problem("#variable= 3 #constraint= 2\n\"Sun roof\" + Rack <= 1;\nRack + Van >= 1;\n", "f");
  EXPECT_EQ(problem.name(1), "Sun roof");
  problem.assume("Rack");
  EXPECT_EQ(count(problem).count, "2");
}

TEST(Opb, WarnsOfAnObjectiveAndCountsItsVariables) {
  const std::string text = "* #variable= 3 #constraint= 1\nmin: +1 x3 -2 x1 ;\n+1 x1 +1 x2 >= 1 ;\n";
  EXPECT_THAT(parsed(text).warnings, ElementsAre("f:2: the objective is ignored, and all solutions are counted"));
  EXPECT_EQ(counted(text), "6");
}

TEST(Opb, NamesTheLineAndTheCause) {
  const std::pair<const char*, const char*> faults[] = {
      {"+1 x1 x2 >= 1 ;", "f:2: 'x1' is multiplied by another literal; a product of literals"},
      {"+1.5 x1 >= 1 ;", "f:2: a coefficient must be an integer"},
      {"+1 x1 +1 x2 ;", "f:2: expected a comparison"},
      {"+1 x1 >= 1\n+1 x2 >= 1 ;", "f:2: the constraint does not end with ';'"},
      {"+1 x1 +1", "the file is cut off"},
      {"+1 x3 >= 1 ;", "f:2: x3 is none of the 2 declared variables"},
      {"w x1 0.5\n+1 x1 >= 0 ;", "f:2: x1 has a weight for only one of its literals"},
      {"soft: 5 ;", "f:2: a line that starts with 'soft:' is not read"},
      {"* w\2401 0.5\n+1 x1 >= 0 ;", "another encoding"}};
  for (const auto& [line, message] : faults)
    EXPECT_THAT(refusal(fmt::format("* #variable= 2 #constraint= 1\n{}\n", line)), HasSubstr(message));
  EXPECT_THAT(refusal("+1 x1 +1 x5 >= 1 ;\n"), HasSubstr("say how many variables there are"));
}

TEST(Opb, AgreesWithEnumeration) {
  for (const std::uint64_t seed : testing::seeds(100)) {
    Random random(seed);
    Formula formula(6);
    std::string text = "* #variable= 6 #constraint= 2\n";
    while (formula.linears.size() < 2) {
      Linear linear = testing::random_linear(random, formula, [&] { return Lit{random.below(12)}; });
      if (linear.is_reified() || linear.literals.empty()) continue;
      const Number bound = linear.coefficients[0];
      linear = {linear.literals, linear.coefficients};
      linear.compare(random.coin() ? Comparison::equal : Comparison::at_least, bound);
      for (std::size_t term = 0; const Lit lit : linear.literals)
        text += fmt::format("+{} {}x{} ", exact_text(linear.coefficients[term++]), lit.positive() ? "" : "~",
                            lit.var() + 1);
      text += fmt::format("{} {} ;\n", linear.most == bound ? "=" : ">=", exact_text(bound));
      formula.linears.add(std::move(linear));
    }
    ASSERT_EQ(counted(text), exact_text(testing::enumerate(formula))) << text;
  }
}

}  // namespace sumout::reading::opb_test
