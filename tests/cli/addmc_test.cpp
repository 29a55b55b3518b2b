#include <gmock/gmock.h>

#include "cli/process.hpp"
#include "number/text.hpp"
#include "support/problems.hpp"

namespace sumout::cli::addmc_test {

using ::testing::HasSubstr;

// The same clauses and weights in the dialect of each --wf. The first ignores its weights and shown variables.
struct Files {
  Files() {
    Random random(3);
    formula = testing::random_formula(random, {.variables = 9, .weights = testing::WeightKind::none, .xors = false});
    unweighted = testing::enumerate(formula);
    std::string clauses;
    for (const std::span<const Lit> clause : formula.clauses) {
      for (const Lit lit : clause) clauses += fmt::format("{} ", lit.dimacs());
      clauses += "0\n";
    }
    texts.fill(fmt::format("p cnf 9 {}\n", formula.factors()));
    texts[1] += "c weights";
    for (int variable = 1; variable <= 9; ++variable) {
      formula.weights[2 * variable - 2] = Number(variable) / 10;
      formula.weights[2 * variable - 1] = Number(10 - variable) / 10;
      texts[1] += fmt::format(" 0.{} 0.{}", variable, 10 - variable);
      texts[2] += fmt::format("w {} 0.{}\n", variable, variable);
      texts[3] += fmt::format("w {0} 0.{0} 0\nw -{0} 0.{1} 0\n", variable, 10 - variable);
    }
    texts[0] = texts[2] + "c ind 1 0";
    for (std::string& text : texts) text += "\n" + clauses;
  }

  [[nodiscard]] std::string line(int format) const {
    return format == 1 ? fmt::format("s mc {}\n", exact_text(unweighted))
                       : fmt::format("s wmc {}\n", scientific_text(testing::enumerate(formula), 12));
  }

  Formula formula;
  Number unweighted;
  std::array<std::string, 4> texts;
};

class Addmc : public ::testing::TestWithParam<int> {};

TEST_P(Addmc, EveryCombinationGivesTheEnumeratedCount) {
  const Files files;
  ASSERT_TRUE(Number(5) < files.unweighted);
  const int format = GetParam();
  const std::string want = files.line(format);
#ifdef SUMOUT_SANITIZE
  constexpr int kEvery = 37;  // A process starts ten times more slowly.
#else
  constexpr int kEvery = 1;
#endif
  const auto order = [](int index) { return std::to_string(index < 6 ? index + 1 : 5 - index); };
  for (int index = 0; index < 6 * 12 * 12; index += kEvery) {
    const Outcome outcome = run_command({"--wf", std::to_string(format), "--ch", std::to_string(index % 6 + 1), "--cv",
                                         order(index / 6 % 12), "--dv", order(index / 72)},
                                        files.texts[format - 1]);
    ASSERT_EQ(without_comments(outcome.out), want) << index << outcome.err;
    ASSERT_THAT(outcome.out, HasSubstr("engine diagram"));
  }
}

INSTANTIATE_TEST_SUITE_P(WeightFormats, Addmc, ::testing::Values(1, 2, 3, 4));

TEST(AddmcFlags, WithoutAMethodUseTheFastest) {
  const Files files;
  for (const char* flag : {"--cf=-", "--rs=-7", "--vl=4"}) {
    const Outcome outcome = run_command({flag}, files.texts[3]);
    EXPECT_EQ(without_comments(outcome.out), files.line(4));
    EXPECT_THAT(outcome.out, ::testing::Not(HasSubstr("MAVC")));
  }
  EXPECT_EQ(without_comments(run_command({"--wf", "4"}, "p wcnf 1 2\nw 1 0.5 0\n1 0\n-1 0\n").out), "s wmc 0\n");
  for (const char* flag : {"--wf=5", "--ch=0", "--cv=-7", "--dv=x", "--vl=5"})
    EXPECT_EQ(run_command({flag}, kOneClause).status, 2) << flag;
}

// Along a chain, taking clauses in file order is narrow only if the file is in order.
TEST(AddmcFlags, LinearAndAppearanceFollowTheFile) {
  const std::string scattered = "p cnf 8 7\n1 2 0\n3 4 0\n5 6 0\n7 8 0\n2 3 0\n4 5 0\n6 7 0\n";
  const std::string renamed = "p cnf 8 7\n1 5 0\n5 2 0\n2 6 0\n6 3 0\n3 7 0\n7 4 0\n4 8 0\n";
  EXPECT_THAT(run_command({"--ch", "2"}, scattered).out, HasSubstr("(MAVC) 7\n"));
  EXPECT_THAT(run_command({"--ch", "2"}, renamed).out, HasSubstr("(MAVC) 2\n"));
  EXPECT_THAT(run_command({"--ch", "3", "--cv", "1"}, renamed).out, HasSubstr("(MAVC) 2\n"));
  EXPECT_THAT(run_command({"--ch", "3", "--cv", "2"}, renamed).out, HasSubstr("(MAVC) 3\n"));
  EXPECT_THAT(run_command({"--ch", "3", "--cv", "-1"}, renamed).out, HasSubstr("(MAVC) 2\n"));
}

}  // namespace sumout::cli::addmc_test
