// The formulas that a plan is made for keep the count of the one that was given.
#include "evaluate/table_count.hpp"
#include "formula/running_sum.hpp"
#include "method/solve.hpp"
#include "plan/many_values.hpp"
#include "plan/planner.hpp"
#include "plan/sums.hpp"
#include "plan/twins.hpp"
#include "simplify/reduction.hpp"
#include "support/cases.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::structure_test {

Number on_tables(const Formula& formula, Unlimited& run) {
  const Planner planner(std::make_shared<const Formula>(formula), 1, run.ticks);
  return count_on_tables(*planner.best().formula, planner.best().plan, run.context()).count.value;
}

Formula settled(const Formula& given, Unlimited& run) {
  Formula formula = Reduction(given, run.ticks).formula;
  formula.scale.clear();
  return formula;
}

TEST(NormalForm, SaysTheSame) {
  int as_clauses = 0;
  for (const std::uint64_t seed : seeds(rounds(2000))) {
    Random random(seed);
    Formula given(6);
    given.linears.add(random_linear(random, given, [&] { return Lit{random.below(12)}; }));
    Formula normal(6);
    const Linear form = normal_form(given.linears[0]);
    if (add_as_few_clauses(form, normal.clauses)) {
      ++as_clauses;
    } else {
      normal.linears.add(form);
    }
    ASSERT_EQ(distribution_of(to_problem(normal)), distribution_of(to_problem(given))) << describe(given);
  }
  EXPECT_GT(as_clauses, rounds(200));
}

TEST(RunningSums, KeepTheCountWithAnyNumberOfMoves) {
  Unlimited run;
  for (const std::uint64_t seed : seeds(rounds(400))) {
    Random random(seed);
    const Formula formula = settled(any_formula(seed, 11, true), run);
    if (formula.linears.empty()) continue;
    Ordering order = numbers_below(formula.variables());
    random.shuffle(order);
    const Summed summed = with_running_sums(formula, places(order), std::exp2(random.below(10)), run.ticks);
    ASSERT_EQ(on_tables(summed.formula, run), enumerate(formula)) << describe(formula);
    ASSERT_EQ(count_formula(without_linears(formula, run.budget), run.context()).count.value, enumerate(formula))
        << describe(formula);
  }
}

// After i of n literals, at most k leave as many futures as there are counts that still matter.
TEST(RunningSums, HaveOneStateForEachFuture) {
  Unlimited run;
  const Formula formula(20);
  Linear linear;
  for (Var var = 0; var < 20; ++var) linear.add_term(Lit::of(var), 1'000'000 + std::int64_t{var});
  linear.compare(Comparison::at_most, 5'500'000);
  const Automaton automaton =
      RunningSum(formula, linear, [](Var var) { return var; }).automaton(1e6, run.ticks).value();
  for (int read = 0; read < 20; ++read)
    EXPECT_EQ(automaton.layers[read].states(), std::min({read + 1, 6, 21 - read})) << read;
}

// Three groups of up to four literals, by pairs or by a sum, and clauses between them.
Formula with_groups(Random& random) {
  Formula formula = random_formula(random, {12, static_cast<WeightKind>(random.below(4)), false, false, false});
  formula.clauses.clear();
  const bool hides = random.below(3) == 0;
  for (Var first = 0; first < 12; first += 4) {
    std::vector<Lit> group;
    for (Var var = first; var < first + 3 + random.below(2); ++var) group.push_back(Lit::of(var, random.below(8) != 0));
    for (Var var = first; var < first + 4 && hides && first == 0; ++var) {
      formula.quantifiers[var] = Quantifier::existential;
      formula.weights[Lit::of(var).code] = formula.weights[(~Lit::of(var)).code] = 1;
    }
    if (random.coin()) formula.clauses.add(group);
    for (Lit& lit : group) lit = ~lit;
    if (random.below(3) == 0) {
      formula.linears.add(Linear::at_least(group, std::ssize(group) - 1));
      continue;
    }
    for (std::size_t a = 0; a < group.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) formula.clauses.add({group[a], group[b]});
    }
  }
  const auto literal = [&] { return Lit::of(random.below(12), random.below(4) == 0); };
  for (std::uint32_t left = random.below(10); left > 0; --left) formula.clauses.add({literal(), literal(), literal()});
  if (random.below(3) == 0) formula.linears.add(random_linear(random, formula, literal));
  return formula;
}

TEST(OneHotGroups, BecomeVariablesAndKeepTheCount) {
  Unlimited run;
  int found = 0;
  for (const std::uint64_t seed : seeds(rounds(300))) {
    Random random(seed);
    const Formula formula = settled(with_groups(random), run);
    const std::optional<Formula> valued =
        formula.variables() == 0 ? std::nullopt : with_many_values(formula, run.ticks);
    if (!valued) continue;
    ++found;
    ASSERT_FALSE(valued->is_boolean());
    ASSERT_EQ(on_tables(*valued, run), enumerate(formula)) << describe(formula);
  }
  EXPECT_GT(found, rounds(150));
}

// The classes exclude each other as the vertices of a random graph do.
TEST(Twins, AreJoinedAndKeepTheCount) {
  Unlimited run;
  int found = 0;
  for (const std::uint64_t seed : seeds(rounds(200))) {
    Random random(seed);
    Formula given = random_formula(random, {13, static_cast<WeightKind>(random.below(4)), seed % 4 == 0, false, false});
    given.clauses.clear();
    const std::uint32_t edges = random.below(64) | 1;
    const std::uint32_t signs = random.below(1 << 13);
    const auto literal = [&](Var var) { return Lit::of(var, (signs >> var & 1) != 0); };
    for (Var a = 0; a < 12; ++a) {
      for (Var b = 0; b < a / 4 * 4; ++b) {
        if ((edges >> (a / 4 + b / 4 - 1) & 1) != 0) given.clauses.add({literal(a), literal(b)});
      }
    }
    given.clauses.add({literal(12), Lit{random.below(24)}, Lit{random.below(24)}});
    const Formula formula = settled(given, run);
    const std::optional<Formula> joined = with_twins_joined(formula, run.ticks);
    if (!joined) continue;
    ++found;
    ASSERT_EQ(on_tables(*joined, run), enumerate(formula)) << describe(formula);
  }
  EXPECT_GT(found, rounds(100));
}

}  // namespace sumout::testing::structure_test
