#include <gtest/gtest.h>

#include "number/big.hpp"
#include "number/log_bounds.hpp"
#include "support/problems.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::batch_test {

// From tiny to huge where `is_extreme`, and now and then 0.
std::vector<double> random_weights(Random& random, std::size_t size, bool is_extreme) {
  std::vector<double> weights(size);
  for (double& weight : weights)
    weight = random.below(12) == 0
                 ? 0
                 : std::ldexp(0.1 + random.uniform(), is_extreme ? static_cast<int>(random.below(1200)) - 600 : 0);
  return weights;
}

TEST(LogCounts, AgreeWithEnumerationInLanesAndOneByOne) {
  const char* const tunings[] = {"", "instruction_set=0", "ticks_for_batch_circuit=1"};
  for (const std::uint64_t seed : seeds(120)) {
    Random random(seed);
    const Formula formula =
        random_formula(random, {1 + random.below(6), WeightKind::none, seed % 5 == 0, true, true, 0, seed % 3 == 0});
    const std::size_t literals = formula.weights.size();
    const std::size_t members = 1 + random.below(10);
    const std::vector<double> weights = random_weights(random, members * literals, seed % 2 == 0);
    Batch batch{members, weights, {}};
    for (std::size_t member = 0; member < members; ++member) batch.assume.emplace_back(random.coin() ? "" : "-1");
    const LogCounts got = Model(to_problem(formula)).log_counts(batch, Unlimited::tuned(tunings[seed % 3]));
    for (std::size_t member = 0; member < members; ++member) {
      Formula own = formula;
      if (!batch.assume[member].empty()) own.clauses.add({~Lit::of(0)});
      for (std::size_t code = 0; code < literals; ++code)
        own.weights[code] = exact_value(Number::from_double(weights[member * literals + code]));
      const Number count = enumerate(own);
      ASSERT_TRUE(count.is_zero() ? got.values[member] == -HUGE_VAL
                                  : std::abs(got.values[member] - log_of(count)) < 1e-10)
          << seed;
      for (Lit lit; lit.code < literals; ++lit.code) {
        Formula changed = own;
        changed.weights[lit.code] = 1;
        changed.weights[(~lit).code] = 0;
        const Number derivative = own.is_hidden(lit.var()) || count.is_zero() ? 0 : enumerate(changed) / count;
        const double want = derivative.is_zero() ? 0 : derivative.rounded(Number::kWideBits).to_double();
        const double have = got.gradients[member * literals + lit.code];
        ASSERT_TRUE(have == want || std::abs(have - want) <= 1e-12 * want + 1e-30)
            << seed << ": " << have << " for " << want;
      }
    }
  }
}

TEST(LogCounts, AreTheSameOnThreadsFarBelowTheLeastDouble) {
  constexpr Var kVariables = 1500;
  constexpr std::size_t kMembers = 20;
  Formula chain(kVariables);
  for (Var var = 1; var < kVariables; ++var) chain.clauses.add({Lit::of(var - 1), Lit::of(var)});
  Random random(1);
  std::vector<double> weights;
  while (weights.size() < 2 * kMembers * kVariables) weights.insert(weights.end(), {0.01 + random.uniform() / 50, 1});
  const Model model(to_problem(chain));
  Options options = Unlimited::tuned("ticks_worth_table_threads=1");
  const LogCounts shared = model.log_counts({kMembers, weights, {}}, options);
  options.threads = 1;
  EXPECT_EQ(model.log_counts({kMembers, weights, {}}, options).gradients, shared.gradients);
  const Scenario first{{weights.begin(), weights.begin() + std::ptrdiff_t{2} * kVariables}, {}, ""};
  EXPECT_LT(shared.values[0], -2000);
  EXPECT_NEAR(shared.values[0], std::log(10) * std::stod(model.count(first).real.log10), 1e-8);
  EXPECT_NEAR(shared.gradients[700] / model.log_gradient(first)[700].nearest, 1, 1e-10);
}

}  // namespace sumout::testing::batch_test
