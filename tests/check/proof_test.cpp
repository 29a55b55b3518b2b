#include <gmock/gmock.h>

#include "check/checker.hpp"
#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "number/parse.hpp"
#include "schedule/proving.hpp"
#include "support/problems.hpp"
#include "support/random_tester.hpp"
#include "support/scratch.hpp"

namespace sumout::testing::proof_test {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

std::string proof_of(const Formula& formula, const std::string& tune = "") {
  Unlimited run(tune);
  std::string text;
  compile_with_proof(
      formula, [&](std::string_view more) { text += more; }, run.options, run.budget);
  return text;
}

Number certified(const Formula& formula, const std::string& proof) {
  Unlimited run;
  return checking::check_proof(formula, open_memory(proof), "p", 0, run.budget).count;
}

Formula clauses_alone(std::uint64_t seed) {
  Formula formula = any_formula(seed);
  formula.xors.clear();
  return formula;
}

TEST(Proof, CertifiesTheCountOfEnumeration) {
  const Scratch scratch;
  for (const std::uint64_t seed : seeds(600)) {
    const Formula formula = clauses_alone(seed);
    SCOPED_TRACE(describe(formula));
    const Number want = enumerate(formula);
    ASSERT_EQ(certified(formula, proof_of(formula)), want);
    ASSERT_EQ(certified(formula, proof_of(formula, "group_terms=1")), want);
    if (seed % 7 != 0) continue;
    Options options;
    options.proof = scratch.path("p");
    ASSERT_EQ(fault_of(count(to_problem(formula), options), want, options.digits), "");
    ASSERT_EQ(fault_of(check(to_problem(formula), options.proof), want, options.digits), "");
  }
}

// Dense blocks along a line have conflicts, learnt clauses that reach across components, and cache hits.
Formula blocks(Random& random, bool projected) {
  const Var variables = 30 + random.below(40);
  const Var reach = 8 + random.below(random.coin() ? 10 : variables);
  Formula formula(variables);
  for (Var var = 0; var < variables; ++var) {
    if (projected && random.below(4) != 0) formula.quantifiers[var] = Quantifier::existential;
  }
  for (std::uint32_t left = variables * (28 + random.below(16)) / 10; left > 0; --left) {
    const Var base = random.below(variables);
    for (int i = 0; i < 3; ++i) formula.clauses.push(Lit::of((base + random.below(reach)) % variables, random.coin()));
    formula.clauses.close();
  }
  return formula;
}

TEST(Proof, HoldsThroughLearningForgettingProbesAndRestarts) {
  const char* const tunings[] = {"", "conflicts_before_sat=0,restart_conflicts=1",
                                 "conflicts_before_forgetting=1,protected_glue=0", "cache_bytes=3000",
                                 "restart_bits=0.1,search_share=0.2,centre_score=0"};
  constexpr std::uint64_t kSeeds = rounds(200);
  std::uint64_t with_models = 0;
  for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
    Random random(seed);
    const Formula formula = blocks(random, seed % 3 == 0);
    const Number want = parse_number(count(to_problem(formula)).count);
    with_models += want.is_zero() ? 0 : 1;
    const std::string groups = fmt::format("group_terms={}", 1 << seed % 4);
    const std::string tuning = seed % 5 == 0 ? groups : fmt::format("{},{}", groups, tunings[seed % 5]);
    ASSERT_EQ(certified(formula, proof_of(formula, tuning)), want) << seed;
  }
  EXPECT_GT(with_models, kSeeds / 5);
  EXPECT_LT(with_models, kSeeds - kSeeds / 20);
}

// Of (1 or 3) and (2 or not 3), with 3 hidden.
const Formula& small_formula() {
  static const Problem problem = parse_problem("p cnf 3 2\nc p show 1 2 0\n1 3 0\n2 -3 0\n", "f");
  return ProblemAccess::data(problem).formula;
}

TEST(Checker, RejectsAnAlteredStepOfEachKind) {
  const std::string good =
      "c by hand\n3 t 4 -3 0\n5 t 5 3 0\n7 p 6 -2 1 4 0\n11 p 7 2 5 0\n14 as -6 -7 0 8 12 0\n15 s 8 6 7 14 0\n"
      "18 a 1 2 0 1 2 0\n19 a 7 -2 0 5 11 0\nr 8\n20 a 8 0 16 17 19 18 3 7 0\nD 18 19 0\n";
  ASSERT_EQ(certified(small_formula(), good), 3);
  const std::array<const char*, 3> alterations[] = {
      {"3 t 4 -3", "3 t 4 3", "p: the circuit is not shown to imply clause 2"},
      {"3 t 4 -3", "3 t 4 1", "p:2: 1 is not a hidden literal"},
      {"3 t 4 -3", "3 t 4 -3 -3", "p:2: two inputs of this node have variable 3"},
      {"5 t 5", "5 t 4", "p:3: variable 4 is not new"},
      {"5 t 5", "3 t 5", "p:3:"},
      {"7 p 6 -2 1 4", "7 p 6 -2 1 3", "p:4: 3 is neither a node nor a shown literal"},
      {"7 p 6 -2 1 4", "7 p 6 -2 1 -4", "p:4: -4 is neither a node nor a shown literal"},
      {"7 p 6 -2 1 4", "7 p 6 -2 1 6", "p:4: literal 6 has no declared variable"},
      {"7 p 6 -2 1 4", "7 p 6 -2 -2 4", "p:4: two inputs of this node have variable 2"},
      {"7 p 6 -2 1 4", "7 p 6 -2 -1 4", "p:11: the hints lead to no conflict"},
      {"11 p 7 2 5", "11 p 7 -2 5", "p:6: the hints lead to no conflict"},
      {"14 as", "14 a", "p:7: hint 14 is not structural"},
      {"0 8 12 0", "0 8 2 12 0", "p:6: hint 2 is not structural"},
      {"s 8 6 7 14", "s 8 6 6 14", "p:7: the hints lead to no conflict"},
      {"18 a 1 2 0 1 2", "18 a 1 0 1 2", "p:8: the hints lead to no conflict"},
      {"18 a 1 2 0 1 2", "18 a 2 0 1 2", "p:8: hint 1 is not unit"},
      {"18 a 1 2 0 1 2", "18 a 1 2 0 18", "p:8: hint 18 is no clause"},
      {"18 a 1 2 0 1 2", "18 a 1 2 0 4", "p:8: hint 4 is no clause"},
      {"r 8\n", "D 18 0\n", "p:11: hint 18 is no clause"},
      {"D 18 19", "D 20", "no step derives the root"},
      {"D 18 19", "D 2", "p:12: clause 2 is not a derived one"},
      {"r 8", "r 7", "no step derives the root"},
      {"r 8", "r 4", "the circuit is not shown to imply clause 1"},
      {"r 8", "r 0", "no step derives the empty clause"},
      {"r 8\n", "", "no line declares the root"},
      {"r 8\n", "r 8\nr 8\n", "p:11: the root is declared twice"},
      {"15 s", "15 x", "p:7: a step is one of"},
  };
  for (const auto& [before, after, message] : alterations) {
    std::string proof = good;
    proof.replace(proof.find(before), std::string_view(before).size(), after);
    EXPECT_THAT([&] { certified(small_formula(), proof); }, ThrowsMessage<Rejected>(HasSubstr(message))) << after;
  }
}

TEST(Checker, NeverCertifiesAWrongCount) {
  int rejected = 0;
  int tried = 0;
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    const Formula formula = clauses_alone(seed);
    const Number want = enumerate(formula);
    const std::string proof = proof_of(formula);
    Random random(seed);
    for (int trial = 0; trial < 20; ++trial) {
      const std::size_t at = proof.find_first_of("123456789", random.below(proof.size()));
      if (at == std::string::npos) continue;
      std::string altered = proof;
      random.coin() ? altered.insert(at, "-")
                    : altered.replace(at, 1, 1, static_cast<char>('1' + (proof[at] - '0') % 9));
      ++tried;
      try {
        ASSERT_EQ(certified(formula, altered), want) << describe(formula) << altered;
      } catch (const Rejected&) {
        ++rejected;
      }
    }
  }
  EXPECT_GT(rejected, 0.9 * tried);
}

TEST(Proof, RefusesXorsAndNetworksAndLeavesNoFile) {
  const Scratch scratch;
  Options options;
  options.proof = scratch.path("p");
  EXPECT_THAT([&] { count(parse_problem("p cnf 2 1\nx 1 2 0\n", "f"), options); },
              ThrowsMessage<Undefined>(HasSubstr("XOR")));
  EXPECT_THAT([&] { count(parse_problem("MARKOV 1 2 1 1 0 2 1 1", "f"), options); },
              ThrowsMessage<Undefined>(HasSubstr("network")));
  options.memory = 4 << 20;
  EXPECT_THROW(count(to_problem(grid_formula(30)), options), Stopped);
  EXPECT_EQ(scratch.files(), 0);
}

}  // namespace sumout::testing::proof_test
