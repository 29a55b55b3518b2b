#include <gmock/gmock.h>

#include "front/reading.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"
#include "support/scratch.hpp"

namespace sumout::testing::conflict_test {

// No weight is negative, so a count says whether some model has a weight.
bool has_weight(Problem problem, const std::vector<std::string>& assumptions) {
  for (const std::string& assumption : assumptions) problem.assume(assumption);
  return count(problem).real.log10 != "-inf";
}

// Returns the size of the conflict.
std::size_t check_conflict(const Problem& problem, Random& random) {
  const std::vector<int> shown = problem.shown();
  std::vector<std::string> all;
  Problem narrowed = problem;
  for (int left = shown.empty() ? 0 : 6; left > 0; --left) {
    const int variable = shown[random.below(shown.size())];
    const std::vector<std::string> states = problem.states(variable);
    narrowed.assume(all.emplace_back(problem.is_network()
                                         ? problem.name(variable) + '=' + states[random.below(states.size())]
                                         : std::to_string(random.coin() ? variable : -variable)));
  }
  const std::optional<std::vector<std::string>> found = conflict(narrowed);
  EXPECT_EQ(found.has_value(), !has_weight(problem, all));
  if (!found) return 0;
  EXPECT_THAT(*found, ::testing::IsSubsetOf(all));
  EXPECT_FALSE(has_weight(problem, *found));
  for (const std::string& dropped : *found) {
    std::vector<std::string> rest = *found;
    std::erase(rest, dropped);
    EXPECT_TRUE(has_weight(problem, rest)) << dropped;
  }
  return found->size();
}

TEST(Conflict, IsMinimalForFormulasAndTheirCircuits) {
  const Scratch scratch;
  std::size_t largest = 0;
  for (const std::uint64_t seed : seeds(rounds(300))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Problem problem = to_problem(random_formula(random, {.variables = 12,
                                                               .weights = static_cast<WeightKind>(seed % 3),
                                                               .projected = seed % 4 == 0,
                                                               .linears = seed % 5 < 2}));
    largest = std::max(largest, check_conflict(problem, random));
    if (seed % 3 != 0 || seed % 4 == 0) continue;
    compile(problem, scratch.path("c.nnf"), NnfDialect::c2d);
    check_conflict(read_problem(scratch.path("c.nnf")), random);
  }
  EXPECT_GE(largest, 3U);
}

TEST(Conflict, IsMinimalForNetworks) {
  std::size_t largest = 0;
  for (const std::uint64_t seed : seeds(rounds(200))) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Problem network = parse_problem(random_network(random, 6, seed % 2 == 0), "f", {Format::uai, false, {}});
    if (seed % 3 == 0) add_random_constraints(random, network);
    largest = std::max(largest, check_conflict(network, random));
  }
  EXPECT_GE(largest, 2U);
}

}  // namespace sumout::testing::conflict_test
