#include <gmock/gmock.h>

#include <bit>

#include "format/files.hpp"
#include "front/reading.hpp"
#include "support/random_tester.hpp"
#include "support/scratch.hpp"

namespace sumout::testing::uvl_test {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

using Selection = std::uint32_t;  // A bit for each feature.
using Rule = std::function<bool(Selection)>;

// The text of a model, and what it means.
struct RandomModel {
  explicit RandomModel(std::uint64_t seed) : random(seed) {
    add_feature(1);
    rules.emplace_back([](Selection chosen) { return (chosen & 1) != 0; });
    text += "constraints\n";
    for (std::uint32_t left = random.below(4); left > 0; --left) {
      const auto [words, rule] = constraint(random.below(9));
      text += '\t' + words + '\n';
      rules.push_back(rule);
    }
  }

  // In halves.
  [[nodiscard]] int price(Selection chosen, std::size_t first, std::size_t end) const {
    int sum = 0;
    for (std::size_t feature = first; feature < end; ++feature)
      sum += (chosen >> feature & 1) != 0 ? prices[feature] : 0;
    return sum;
  }

  void add_feature(std::size_t depth) {
    const std::size_t own = prices.size();
    prices.push_back(static_cast<int>(random.below(9)) - 2);
    ends.push_back(0);
    optional_under.push_back(SIZE_MAX);
    text += fmt::format("{}F{} {{price {}}}\n", std::string(depth, '\t'), own, prices[own] / 2.0);
    while (prices.size() < 10 && random.below(depth + 1) < 2 - (own == 0 && prices.size() == 1 ? 0 : random.below(2))) {
      const std::uint32_t kind = random.below(6);
      const int size = 1 + static_cast<int>(random.below(4));
      const int least = std::array{0, size, 1, 1, static_cast<int>(random.below(3)), 2}[kind];
      const int most = std::array{size, size, size, 1, least + static_cast<int>(random.below(2)), 99}[kind];
      const std::array<std::string, 6> words{
          "optional", "mandatory", "or", "alternative", fmt::format("[{}..{}]", least, most), "[2..*]"};
      text += std::string(depth + 1, '\t') + words[kind] + '\n';
      Selection members = 0;
      for (int member = 0; member < size; ++member) {
        const std::size_t feature = prices.size();
        members |= 1U << feature;
        add_feature(depth + 2);
        if (least < size) optional_under[feature] = own;
        if (prices.size() >= 12 && kind != 1 && least <= 1 && member > 0) break;
      }
      rules.emplace_back([=](Selection chosen) {
        const int selected = std::popcount(chosen & members);
        return (chosen >> own & 1) != 0 ? selected >= least && selected <= most : selected == 0;
      });
    }
    ends[own] = prices.size();
  }

  std::pair<std::string, Rule> constraint(std::uint32_t size) {
    const std::uint32_t feature = random.below(prices.size());
    if (size == 0 && random.below(4) != 0)
      return {fmt::format("F{}", feature), [=](Selection chosen) { return (chosen >> feature & 1) != 0; }};
    if (size == 0) {
      const std::uint32_t other = random.below(prices.size());
      const int bound = static_cast<int>(random.below(8));
      const std::uint32_t sense = random.below(6);
      return {fmt::format("sum(price, F{}) - 3 * F{}.price {} {} / 2", feature, other,
                          std::array{"<", "<=", "==", "!=", ">=", ">"}[sense], bound),
              [=, this](Selection chosen) {
                const int sum = price(chosen, feature, ends[feature]) - 3 * price(chosen, other, other + 1);
                return std::array{sum<bound, sum <= bound, sum == bound, sum != bound, sum >= bound, sum> bound}[sense];
              }};
    }
    const std::uint32_t kind = random.below(5);
    const std::uint32_t part = random.below(size);
    const std::pair<std::string, Rule> left = constraint(part);
    if (kind == 4) return {fmt::format("!({})", left.first), std::not_fn(left.second)};
    const std::pair<std::string, Rule> right = constraint(size - 1 - part);
    return {fmt::format("({}) {} ({})", left.first, std::array{"&", "|", "=>", "<=>"}[kind], right.first),
            [=](Selection chosen) {
              const bool a = left.second(chosen);
              const bool b = right.second(chosen);
              return std::array{a && b, a || b, !a || b, a == b}[kind];
            }};
  }

  Random random;
  std::string text = "features\n";
  std::vector<int> prices;
  std::vector<std::size_t> ends;
  std::vector<std::size_t> optional_under;
  std::vector<Rule> rules;
};

TEST(Uvl, CountsAndFindsFalseOptionalFeaturesAsEnumerationDoes) {
  int with_false_optional = 0;
  for (const std::uint64_t seed : seeds(rounds(500))) {
    const RandomModel model(seed);
    const std::size_t features = model.prices.size();
    if (features > 14) continue;
    SCOPED_TRACE(model.text);
    std::vector<int> counts(features);
    for (Selection chosen = 1; chosen >> features == 0; chosen += 2) {
      if (!std::ranges::all_of(model.rules, [&](const Rule& rule) { return rule(chosen); })) continue;
      for (std::size_t feature = 0; feature < features; ++feature)
        counts[feature] += static_cast<int>(chosen >> feature & 1);
    }
    const Problem problem = parse_problem(model.text, "f");
    const Options options = Unlimited::tuned(seed % 2 == 0 ? "" : "table_threshold=0.1");
    ASSERT_EQ(count(problem, options).count, std::to_string(counts[0]));
    if (counts[0] == 0) continue;
    const Marginals found = marginals(problem, options);
    std::vector<int> want;
    for (std::size_t feature = 0; feature < features; ++feature) {
      ASSERT_EQ(found.variables.at(feature).counts.at(1), std::to_string(counts[feature]));
      const std::size_t parent = model.optional_under[feature];
      if (parent != SIZE_MAX && counts[feature] != 0 && counts[feature] == counts[parent])
        want.push_back(static_cast<int>(feature) + 1);
    }
    EXPECT_EQ(problem.false_optional(found), want);
    with_false_optional += want.empty() ? 0 : 1;
  }
  EXPECT_GT(with_false_optional, rounds(20));
}

constexpr std::string_view kThree =
    "features\n R\n  optional\n   A {x 1.5}\n   B {x 2, s 'text'}\n   C\nconstraints\n ";

std::string count_with(const std::string& constraint) {
  return count(parse_problem(std::string(kThree) + constraint, "f")).count;
}

TEST(Uvl, BindsConnectivesAsTheGrammarDoes) {
  EXPECT_EQ(count_with("A | B & C"), "5");
  EXPECT_EQ(count_with("!A & B"), "2");
  EXPECT_EQ(count_with("A => B => C"), "5");
  EXPECT_EQ(count_with("A <=> B => C"), "4");
  EXPECT_EQ(count_with("!A.x + 1 * 2 > 3 & (B |\n C)"), "3");
  EXPECT_EQ(count_with("floor(A.x) + ceil(A.x) == 3 /* and */ & -B.x < -1 // only"), "2");
}

TEST(Uvl, DoesNotRoundTheBoundOfAWholeSum) {
  EXPECT_EQ(count_with("B.x >= 2"), "4");
  EXPECT_EQ(count_with("B.x >= 2.5"), "0");
  EXPECT_EQ(count_with("B.x <= 1.5"), "4");
  EXPECT_EQ(count_with("B.x == 2.5"), "0");
}

TEST(Uvl, TakesConstraintsInAttributesAndAnyName) {
  const Problem problem = parse_problem(
      "/* A */ namespace n\ninclude\n  Boolean.*\n\nfeatures\n  Boolean R {abstract, constraints [\"8\" => \"-a, b\"], "
      "v [1, {w 2}]}\n"
      "    optional\n      \"16\"\n      \"8\" {constraint !\"16\" | !\"8\"}\n      \"-a, b\"\n",
      "f");
  EXPECT_EQ(count(problem).count, "5");
  EXPECT_EQ(problem.literal("8"), 3);
  EXPECT_EQ(problem.literal("-\"-a, b\""), -4);
  EXPECT_THROW(std::ignore = problem.literal("2"), UsageError);
}

TEST(Uvl, TakesALongAlternativeAndALongChain) {
  std::string text = "features\n R\n  alternative\n";
  std::string chain = "F0";
  for (int feature = 0; feature < 200; ++feature) text += fmt::format("   F{}\n", feature);
  for (int link = 0; link < 5000; ++link) chain += " <=> F1";
  EXPECT_EQ(count(parse_problem(text + "constraints\n !(" + chain + ")", "f")).count, "199");
}

TEST(Uvl, ImportsFromBesideEachFile) {
  const Scratch scratch;
  std::filesystem::create_directory(scratch.path("parts"));
  write_file(scratch.path("car.uvl"),
             "imports\n parts.wheel as front\n parts.wheel as rear\nfeatures\n Car\n  mandatory\n   front.Wheel\n   "
             "rear.Wheel\n"
             "constraints\n front.tyre.Winter <=> rear.tyre.Winter\n sum(price) < 4\n");
  write_file(scratch.path("parts/wheel.uvl"),
             "imports\n tyre\nfeatures\n Wheel\n  optional\n   Cap {price 2}\n  mandatory\n   tyre.Tyre\nconstraints\n "
             "Cap => !tyre.Winter\n");
  write_file(scratch.path("parts/tyre.uvl"), "features\n Tyre\n  alternative\n   Summer\n   Winter\n");
  const Problem problem = read_problem(scratch.path("car.uvl"));
  EXPECT_EQ(count(problem).count, "4");
  EXPECT_EQ(problem.name(4), "front.tyre.Tyre");
  write_file(scratch.path("parts/tyre.uvl"), "imports\n wheel\nfeatures\n Tyre\n  optional\n   wheel.Wheel\n");
  EXPECT_THAT([&] { read_problem(scratch.path("car.uvl")); }, ThrowsMessage<InputError>(HasSubstr("imports itself")));
}

TEST(Uvl, NamesWhatItCannotRead) {
  const std::string three(kThree);
  const std::vector<std::pair<std::string, std::string>> faults{
      {"features\n R\n  optional\n   A cardinality [1..3]\n", "f:4: feature cardinalities are not read"},
      {"features\n R\n  optional\n   Integer A\n", "f:4: typed features are not read"},
      {three + "avg(x) > 1", "f:8: the function 'avg' is not read"},
      {three + "A.x * B.x > 1", "a product of attributes"},
      {three + "1 / A.x > 1", "a division by an attribute"},
      {three + "B.s == 'text'", "'s' of 'B' is not a number"},
      {three + "C.x > 1", "'C' has no attribute 'x'"},
      {three + "A + B > 1", "needs numbers or attributes"},
      {three + "A => D", "there is no feature 'D'"},
      {three + "A => (B", "never closed"},
      {three + "A =>", "found the end of the line"},
      {three + std::string(2000, '!') + "A", "nests deeper than the limit"},
      {"features\n R {abstract price 10}\n", "expected ','"},
      {"features\n R {name 'x'\n price 10}\n", "f:3: expected ','"},
      {"include\n constraints\n  R\nfeatures\n R\n", "a language level"},
      {"features\n R\n  or\n", "f:3: this group has no feature"},
      {"features\n R\n  A\n", "expected a group"},
      {"features\n R\n S\n", "only one root"},
      {"features\n R\n  optional\n   R\n", "already a feature 'R'"},
      {"features\n R\n  optional\n   Sun roof\n", "needs double quotation marks"},
      {"features\n  R\n    optional\n      A\n     B\n", "f:5: the indentation matches"},
      {"features\n    R\n\t\toptional\n            A\n", "tabs and spaces are mixed"},
      {"imports\n \"/etc/x\"\nfeatures\n R\n", "with no slash"},
      {"imports\n x\nfeatures\n x.R\n", "does not come from one"},
      {"<featureModel><struct/></featureModel>", "FeatureIDE"}};
  for (const auto& fault : faults)
    EXPECT_THAT([&] { parse_problem(fault.first, "f"); }, ThrowsMessage<InputError>(HasSubstr(fault.second)))
        << fault.first;
}

}  // namespace sumout::testing::uvl_test
