// Models in their users' words, against a walk over all values that shares nothing with the encoding.
#include <gmock/gmock.h>

#include <set>

#include "front/reading.hpp"
#include "number/big.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"
#include "support/scratch.hpp"

namespace sumout::testing::constraints_test {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using Values = std::vector<int>;
using Rule = std::function<bool(const Values&)>;

bool compares(int sum, Comparison comparison, int bound) {
  return std::array{
      sum<bound, sum <= bound, sum == bound, sum != bound, sum >= bound, sum> bound}[static_cast<int>(comparison)];
}

// The first two variables are Boolean, and the others integers.
struct RandomModel {
  explicit RandomModel(Random& source) : random(source) {
    for (int index = 0; index < 5; ++index) {
      const int least = index < 2 ? 0 : small();
      ranges.emplace_back(least, least + (index < 2 ? 1 : static_cast<int>(random.below(5))));
      index < 2 ? static_cast<void>(problem.add_boolean(name(index)))
                : problem.add_integer(name(index), least, ranges.back().second);
    }
    const std::array kinds{&RandomModel::linear, &RandomModel::cardinality, &RandomModel::all_different,
                           &RandomModel::table};
    for (std::uint32_t left = 1 + random.below(3); left > 0; --left) rules.push_back((this->*kinds[random.below(4)])());
  }

  static std::string name(int index) { return fmt::format("v{}", index); }
  int small() { return static_cast<int>(random.below(7)) - 3; }
  int any() { return static_cast<int>(random.below(5)); }
  int value_of(int index) {
    return ranges[index].first + static_cast<int>(random.below(ranges[index].second - ranges[index].first + 1));
  }

  Rule linear() {
    std::vector<Term> terms;
    Values coefficients(5);
    for (std::uint32_t left = random.below(5); left > 0; --left) {
      const int index = any();
      coefficients[index] += static_cast<int>(*terms.emplace_back(Term{small(), name(index)}).coefficient.number);
    }
    const auto comparison = static_cast<Comparison>(random.below(6));
    const int bound = small();
    const bool is_reified = random.below(3) == 0;
    problem.add_linear(terms, comparison, bound, is_reified ? std::optional<Word>("-v1") : std::nullopt);
    return [=](const Values& values) {
      return compares(std::inner_product(values.begin(), values.end(), coefficients.begin(), 0), comparison, bound) ==
             (!is_reified || values[1] == 0);
    };
  }

  Rule cardinality() {
    const Values wanted{1, 0, value_of(2), value_of(3), value_of(4)};
    const auto comparison = static_cast<Comparison>(random.below(6));
    problem.add_cardinality({"v0", "-v1", fmt::format("v2={}", wanted[2]), fmt::format("v3={}", wanted[3]),
                             fmt::format("-v4={}", wanted[4])},
                            comparison, 2);
    return [=](const Values& values) {
      int holding = 0;
      for (int index = 0; index < 5; ++index) holding += (values[index] == wanted[index]) == (index != 4) ? 1 : 0;
      return compares(holding, comparison, 2);
    };
  }

  Rule all_different() {
    const int first = static_cast<int>(random.below(3));
    problem.add_all_different({name(first), "v3", "v4"});
    return [=](const Values& values) { return std::set{values[first], values[3], values[4]}.size() == 3; };
  }

  Rule table() {
    const Values columns{any(), any(), any()};
    std::set<Values> allowed;
    std::vector<std::vector<Word>> rows;
    for (std::uint32_t left = random.below(30); left > 0; --left) {
      const Values row{value_of(columns[0]), value_of(columns[1]), random.below(8) == 0 ? 9 : value_of(columns[2])};
      allowed.insert(row);
      rows.emplace_back(row.begin(), row.end());
    }
    problem.add_table({name(columns[0]), name(columns[1]), name(columns[2])}, rows);
    return [=](const Values& values) {
      return allowed.contains({values[columns[0]], values[columns[1]], values[columns[2]]});
    };
  }

  void for_each_solution(const std::function<void(const Values&)>& visit, Values values = {}) const {
    if (values.size() == ranges.size()) {
      if (std::ranges::all_of(rules, [&](const Rule& rule) { return rule(values); })) visit(values);
      return;
    }
    const auto [least, most] = ranges[values.size()];
    for (values.push_back(least); values.back() <= most; ++values.back()) for_each_solution(visit, values);
  }

  Random& random;
  Problem problem;
  std::vector<std::pair<int, int>> ranges;
  std::vector<Rule> rules;
};

using Named = std::map<std::string, std::string>;

Named by_name(const Values& values) {
  Named named;
  for (int index = 0; index < std::ssize(values); ++index)
    named[RandomModel::name(index)] = index < 2 ? fmt::format("{}", values[index] == 1) : std::to_string(values[index]);
  return named;
}

TEST(Constraints, HaveTheSolutionsThatTheyState) {
  int solvable = 0;
  for (const std::uint64_t seed : seeds(rounds(400))) {
    Random random(seed);
    const RandomModel model(random);
    SCOPED_TRACE(seed);
    std::set<Named> solutions;
    model.for_each_solution([&](const Values& values) { solutions.insert(by_name(values)); });
    Options options;
    options.engine = static_cast<Engine>(seed % 4);
    ASSERT_EQ(count(model.problem, options).count, std::to_string(solutions.size()));
    std::set<Named> listed;
    Enumerator walk(model.problem);
    while (const std::optional<Assignment> next = walk.next()) listed.insert(model.problem.values(*next));
    ASSERT_EQ(listed, solutions);
    if (solutions.empty()) continue;
    ++solvable;
    ASSERT_TRUE(solutions.contains(model.problem.values(sample(model.problem, 1, options)[0])));
    for (const auto& [name, row] : model.problem.probabilities(marginals(model.problem, options))) {
      for (const auto& entry : row) {
        const auto with = std::ranges::count_if(
            solutions, [&, key = name](const Named& each) { return each.at(key) == entry.first; });
        ASSERT_NEAR(entry.second.nearest, static_cast<double>(with) / static_cast<double>(solutions.size()), 1e-12);
      }
    }
  }
  EXPECT_GT(solvable, rounds(150));
}

TEST(Constraints, CountWhatDefeatsTheirClauses) {
  Problem half;
  std::vector<Word> names;
  names.reserve(200);
  for (int index = 0; index < 200; ++index) names.emplace_back(fmt::format("x{}", index));
  half.add_cardinality(names, Comparison::at_most, 50);
  mpz_class want;
  for (unsigned long taken = 0; taken <= 50; ++taken)
    want += mpz_class::factorial(200) / mpz_class::factorial(taken) / mpz_class::factorial(200 - taken);
  EXPECT_EQ(count(half).count, want.get_str());
}

Problem coloured() {
  Problem problem;
  problem.add_categorical("colour", {"red", "green", "blue"});
  problem.add_integer("doors", 2, 5);
  problem.add_clause({"-colour=red", "Sunroof"});
  problem.add_linear({{1, "doors"}, {2, "Sunroof"}}, Comparison::at_most, 5);
  return problem;
}

TEST(Constraints, TakeWeightsAssumptionsAndProjectionByName) {
  Problem problem = coloured();
  EXPECT_EQ(count(problem).count, "14");
  Problem weighted = problem;
  weighted.set_weight(weighted.literal("colour=red"), 10.0);
  weighted.set_weight(weighted.literal("doors=3"), 2.0);
  EXPECT_EQ(weighted.values(mpe(weighted).states), (Named{{"Sunroof", "true"}, {"colour", "red"}, {"doors", "3"}}));
  EXPECT_EQ(joint(problem, problem.named("colour,doors")).probabilities.size(), 12);
  problem.show(problem.named("colour,doors"));
  EXPECT_EQ(count(problem).count, "10");
  problem.assume("doors=4");
  EXPECT_EQ(count(problem).count, "2");
}

TEST(Constraints, AreRefusedWithTheirCauseAndLeaveNoTrace) {
  Problem problem = coloured();
  const auto expect_refusal = [&](const std::function<void()>& action, const char* cause) {
    EXPECT_THAT(action, ThrowsMessage<UsageError>(HasSubstr(cause)));
    EXPECT_EQ(count(problem).count, "14");
  };
  expect_refusal([&] { problem.add_integer("doors", 0, 1); }, "already a variable");
  expect_refusal([&] { problem.add_integer("price", 0, INT64_MAX); }, "1 to 65535 values");
  expect_refusal([&] { problem.add_categorical("trim", {"a", "a"}); }, "listed twice");
  expect_refusal([&] { problem.add_clause({"New", "colour=pink"}); }, "pink");
  expect_refusal([&] { problem.add_linear({{1, "colour"}}, Comparison::equal, 1); }, "not numbers");
  expect_refusal([&] { problem.add_linear({{"0.5", "doors"}}, Comparison::equal, 1); }, "no integer");
  expect_refusal([&] { problem.add_linear({{1, "dors"}}, Comparison::equal, 1); }, "dors");
  expect_refusal([&] { problem.add_table({"colour"}, {{"red", "green"}}); }, "a row of 2 values");
  const Scratch scratch;
  Options options;
  options.proof = scratch.path("proof");
  EXPECT_THAT([&] { count(problem, options); }, ThrowsMessage<Undefined>(HasSubstr("linear constraints")));
}

TEST(Constraints, RestrictANetworkWhoseWholeNumbersGiveAWholeCount) {
  Problem network = parse_problem("MARKOV 2 3 3 2 1 0 2 0 1 3 1 2 1000000000000000001 9 0 1 1 1 0 1 1 1 0", "network");
  EXPECT_EQ(count(network).count, "2000000000000000008");
  network.add_linear({{1, "0"}, {1, "1"}}, Comparison::at_most, 2);
  EXPECT_EQ(count(network).count, "1000000000000000005");
  network.add_clause({"-0=2"});
  EXPECT_EQ(count(network).count, "4");
}

TEST(Constraints, MeanTheSameOnANetworksStates) {
  for (const std::uint64_t seed : seeds(rounds(200))) {
    Random random(seed);
    Problem network = parse_problem(random_network(random, 4, false), "network");
    Distribution models = distribution_of(network);
    std::vector<std::array<int, 3>> tests;  // A variable, its state, and whether that is negated.
    std::vector<Word> words;
    while (tests.size() < 3) {
      const auto var = static_cast<int>(random.below(network.variables()));
      tests.push_back({var, static_cast<int>(random.below(network.states(var + 1).size())), random.coin() ? 1 : 0});
      words.emplace_back(fmt::format("{}{}={}", tests.back()[2] == 1 ? "-" : "", var, tests.back()[1]));
    }
    const auto comparison = static_cast<Comparison>(random.below(6));
    seed % 3 == 0 ? network.add_clause(words) : network.add_cardinality(words, comparison, 2);
    std::erase_if(models, [&](const auto& model) {
      const auto holding = static_cast<int>(std::ranges::count_if(
          tests, [&](const auto& test) { return (model.first[test[0]] == test[1]) != (test[2] == 1); }));
      return seed % 3 == 0 ? holding == 0 : !compares(holding, comparison, 2);
    });
    ASSERT_EQ(fault_of(count(network), total_of(models), 12), "") << "seed " << seed;
  }
}

}  // namespace sumout::testing::constraints_test
