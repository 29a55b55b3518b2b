#include "execute/search_run.hpp"

#include "engine/search/listing.hpp"
#include "execute/solve.hpp"
#include "plan/track.hpp"
#include "support/cases.hpp"

namespace sumout::testing::search_run_test {

struct Searched {
  Number count;
  search::Statistics statistics;
};

// In short turns, as the default runs it.
Searched search(const Formula& formula, Arithmetic arithmetic, SearchSettings settings, const Lists<Lit>& implied = {},
                const Ordering& order = {}) {
  Unlimited run;
  const Plan plan = order.empty() ? Track(std::make_shared<Formula>(formula), run.ticks).best().plan
                                  : plan_from_order(scopes(formula), formula.roles, order);
  SearchRun search(formula, implied, {std::make_shared<Formula>(formula), plan, {}}, arithmetic, settings, run.budget);
  while (true) {
    Ticks ticks(run.budget, 3000);
    if (const std::optional<Tally> tally = search.resume(ticks)) return {tally->value, search.search().statistics()};
  }
}

SearchSettings settings_for(std::uint64_t cache_bytes, std::uint32_t hand_over_up_to, std::uint32_t patience = 20) {
  return {.search = {cache_bytes, hand_over_up_to, patience}};
}

TEST(Search, AgreesWithEnumerationAtEveryHandOverSize) {
  search::Statistics total;
  std::size_t turn = 0;
  for (const Case& problem : small_cases()) {
    for (std::uint32_t size = 0; size <= problem.formula.variables(); ++size, ++turn) {
      const Arithmetic arithmetic = kArithmetics[turn % kArithmetics.size()];
      const Searched result =
          search(problem.formula, arithmetic, settings_for(turn % 3 == 0 ? 400 : 1 << 20, size, turn % 2));
      ASSERT_TRUE(problem.agrees(result.count, arithmetic)) << "handing over up to " << size;
      total.evictions += result.statistics.evictions;
      total.handovers += result.statistics.handovers;
      total.sat_calls += result.statistics.sat_calls;
    }
  }
  EXPECT_GT(total.evictions, 100);
  EXPECT_GT(total.handovers, 500);
  EXPECT_GT(total.sat_calls, 100);
}

// Blocks of random 3-clauses near the threshold, joined by a few variables: many conflicts, and many components
// without a model beside ones that have some.
Formula blocks_near_threshold(Random& random, WeightKind weights, bool projected) {
  constexpr Var kShared = 6;
  constexpr Var kBlock = 9;
  Formula formula = random_formula(random, {kShared + 4 * kBlock, weights, projected});
  formula.clauses.clear();
  formula.xors.clear();
  std::fill_n(formula.roles.begin(), kShared, Role::shown);
  for (Var first = kShared; first < formula.variables(); first += kBlock) {
    const auto own = [&] { return Lit::of(first + random.below(kBlock), random.coin()); };
    for (int i = 0; i < 12; ++i) formula.clauses.add({own(), own(), own()});
    for (int i = 0; i < 26; ++i)
      formula.clauses.add({own(), own(), own(), Lit::of(random.below(kShared), random.coin())});
  }
  return formula;
}

TEST(Search, AgreesWithTablesThroughManyConflicts) {
  Unlimited run;
  run.options.engine = Engine::table;
  run.options.no_simplify = true;
  std::uint64_t withdrawn = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Formula formula = blocks_near_threshold(random, static_cast<WeightKind>(seed % 4), seed % 3 == 0);
    const Number want = solve(formula, {run.options, {}, run.budget}).tally.value;
    const Searched result =
        search(formula, {}, settings_for(seed % 2 == 0 ? 3000 : 1 << 20, random.below(8), random.below(4)));
    ASSERT_EQ(result.count, want) << describe(formula);
    withdrawn += result.statistics.withdrawn;
  }
  EXPECT_GT(withdrawn, 100);
}

// With the switch at one value, the large part has no model, which only branching shows. So any clause with the other
// value follows from the formula, and with it the small part counts too low. That count must not be reused.
TEST(Search, WithdrawsCountsMadeBesideAPartWithoutModels) {
  for (const bool value : {false, true}) {
    Formula formula(8);
    const Lit on = Lit::of(7, value);
    const auto [a, b, c] = std::array{Lit::of(0), Lit::of(1), Lit::of(2)};
    formula.clauses.add({a, b, c});
    for (unsigned signs = 0; signs < 16; ++signs) {
      for (Var var = 0; var < 4; ++var) formula.clauses.push(Lit::of(3 + var, (signs >> var & 1) != 0));
      formula.clauses.add({~on});
    }
    // Either value of the switch sets variable 8, which cuts the small part loose, the same on both sides.
    formula.add_variable(Role::shown);
    formula.clauses.add({Lit::of(8), on});
    formula.clauses.add({Lit::of(8), ~on});
    formula.clauses.add({Lit::of(8), a});
    Lists<Lit> implied;
    implied.add({~on, a, b});
    implied.add({~on, ~a, ~b});
    for (const Ordering& order : {Ordering{0, 1, 2, 3, 4, 5, 6, 8, 7}, Ordering{8, 0, 1, 2, 3, 4, 5, 6, 7}}) {
      EXPECT_EQ(search(formula, {}, settings_for(1 << 20, 0), implied, order).count, enumerate(formula));
    }
  }
}

// Under one value of the first variable the weights cancel. Taking that for a conflict would lose nothing there, but
// the clause learnt from it would be false in the other branch.
TEST(Search, DoesNotTakeACountOfZeroForAConflict) {
  Formula formula(5);
  formula.weights[Lit::of(1).code] = -2;
  formula.clauses.add({Lit::of(0), Lit::of(1), Lit::of(2)});
  formula.clauses.add({Lit::of(0), ~Lit::of(3), Lit::of(4)});
  formula.clauses.add({~Lit::of(0), Lit::of(1), Lit::of(3)});
  formula.clauses.add({~Lit::of(1), ~Lit::of(2)});
  formula.weights[Lit::of(2).code] = 2;
  Formula cancelling = formula;
  cancelling.clauses.add({~Lit::of(0)});
  ASSERT_EQ(enumerate(cancelling), 0);
  ASSERT_NE(enumerate(formula), 0);
  for (Ordering order{0, 1, 2, 3, 4}; std::ranges::next_permutation(order).found;) {
    ASSERT_EQ(search(formula, {}, settings_for(1 << 20, 0), {}, order).count, enumerate(formula));
  }
}

TEST(Engines, AgreeBeyondEnumerationAndSplitOnAnyVariable) {
  Unlimited run;
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    Random random(seed);
    const Var variables = 50 + random.below(251);
    const Formula formula =
        random_formula(random, {variables, static_cast<WeightKind>(seed % 4), seed % 6 == 5, true, true, 8});
    const auto count = [&](Engine engine, std::optional<Lit> unit = {}) {
      Formula part = formula;
      if (unit) part.clauses.add({*unit});
      run.options.engine = engine;
      run.options.no_simplify = random.coin();
      return solve(part, {run.options, {}, run.budget}).tally.value;
    };
    const Number want = count(Engine::table);
    ASSERT_EQ(count(Engine::diagram), want) << "seed " << seed;
    ASSERT_EQ(count(Engine::search), want) << "seed " << seed;
    Var var = random.below(variables);
    while (formula.is_hidden(var)) var = random.below(variables);
    ASSERT_EQ(count(Engine::search, Lit::of(var)) + count(Engine::automatic, ~Lit::of(var)), want) << "seed " << seed;
  }
}

TEST(Listing, AgreesWithEnumeration) {
  Unlimited run;
  std::size_t listed = 0;
  for (const Case& problem : small_cases()) {
    const Formula& formula = problem.formula;
    if (formula.variables() < 6 || !formula.xors.empty() || has_hidden(formula)) continue;
    ++listed;
    for (const Arithmetic arithmetic : kArithmetics) {
      const Weights weights(formula, arithmetic);
      ASSERT_TRUE(
          problem.agrees(weights.unscaled(search::list_models(formula, weights, run.ticks).value()), arithmetic));
    }
  }
  EXPECT_GT(listed, 100);
}

}  // namespace sumout::testing::search_run_test
