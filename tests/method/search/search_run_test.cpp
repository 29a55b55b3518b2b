#include "method/search/search_run.hpp"

#include <set>

#include "method/solve.hpp"
#include "plan/order_search.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::search_run_test {

struct Searched {
  Number count;
  search::Statistics statistics;
  std::uint64_t branches_given;
};

struct SearchSettings {
  std::uint64_t cache_bytes;
  std::string tune;
  int workers = 1;  // They take turns on this thread.
};

// In short turns, as the default runs it.
Searched search(const Formula& formula, Arithmetic arithmetic, const SearchSettings& settings,
                const Lists<Lit>& implied = {}, const Ordering& order = {}) {
  Unlimited run(fmt::format("{},ticks_between_offers=1,least_workers={},cache_bytes={}", settings.tune,
                            settings.workers, settings.cache_bytes));
  const Plan plan = order.empty() ? OrderSearch(std::make_shared<Formula>(formula), run.ticks).best().plan
                                  : plan_from_order(scopes(formula), formula.quantifiers, order);
  const Context context = run.context(arithmetic, settings.workers);
  SearchRun search(formula, implied, {std::make_shared<Formula>(formula), plan, {}}, context);
  while (true) {
    Ticks ticks(run.budget, 3000);
    if (search.take_turn(ticks)) return {search.count().count.value, search.statistics(), search.team().gifts()};
  }
}

SearchSettings settings_for(std::uint64_t cache_bytes, std::uint32_t conflicts = 20) {
  return {cache_bytes, fmt::format("conflicts_before_sat={}", conflicts)};
}

// Its clauses have from two to five literals, each within a window of neighbouring variables.
Formula local_clauses(Random& random, Var variables, Var window, bool projected) {
  Formula formula(variables);
  for (Var var = 0; var < variables && projected; ++var) {
    if (random.below(3) == 0) formula.quantifiers[var] = Quantifier::existential;
  }
  for (std::uint32_t left = variables + random.below(variables); left > 0; --left) {
    const Var first = random.below(variables - window + 1);
    for (std::uint32_t size = 2 + random.below(4); size > 0; --size)
      formula.clauses.push(Lit::of(first + random.below(window), random.coin()));
    formula.clauses.close();
  }
  return formula;
}

// The longest formulas are past those whose sets of variables are kept as rows.
TEST(Search, FindsTheSameComponentsFromFewStartsAsFromAll) {
  for (const std::uint64_t seed : seeds(20)) {
    Random random(seed);
    const Formula formula = local_clauses(random, seed % 10 == 0 ? 1100 : 40 + random.below(200), 6, false);
    const auto counted = [&](const std::string& ratio) {
      return search(formula, {}, {1 << 24, "left_for_each_removed=" + ratio});
    };
    const Searched from_all = counted("1e6");
    const Searched from_few = counted("0");
    ASSERT_EQ(from_few.count, from_all.count) << describe(formula);
    ASSERT_EQ(from_few.statistics.decisions, from_all.statistics.decisions) << describe(formula);
  }
}

TEST(Search, AgreesWithEnumeration) {
  search::Statistics total;
  std::size_t turn = 0;
  for (const Case& problem : mixed_cases()) {
    for (int repeat = 0; repeat < 5; ++repeat, ++turn) {
      const Arithmetic arithmetic = kArithmetics[turn % kArithmetics.size()];
      const Searched result =
          search(problem.formula, arithmetic, settings_for(turn % 3 == 0 ? 400 : 1 << 20, turn % 2));
      ASSERT_TRUE(problem.agrees(result.count, arithmetic));
      total.evictions += result.statistics.evictions;
      total.sat_calls += result.statistics.sat_calls;
    }
  }
  EXPECT_GT(total.evictions, 100);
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
  std::fill_n(formula.quantifiers.begin(), kShared, Quantifier::summed);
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
    const Number want = count_formula(formula, {run.options, {}, run.budget}).count.value;
    const Searched result = search(formula, {}, settings_for(seed % 2 == 0 ? 3000 : 1 << 20, random.below(4)));
    ASSERT_EQ(result.count, want) << describe(formula);
    withdrawn += result.statistics.withdrawn;
  }
  EXPECT_GT(withdrawn, 100);
}

// Clauses and sums then force each other's literals, so reasons of both kinds meet in one conflict.
TEST(Search, AgreesWithEnumerationThroughConflictsOfLinearConstraints) {
  constexpr Var kVariables = 14;
  std::uint64_t conflicts = 0;
  for (const std::uint64_t seed : seeds(rounds(300))) {
    Random random(seed);
    Formula formula = random_formula(random, {kVariables, WeightKind::none, seed % 3 == 0});
    formula.clauses.clear();
    formula.xors.clear();
    const auto literal = [&] { return Lit{random.below(2 * kVariables)}; };
    while (formula.clauses.size() < 28) formula.clauses.add({literal(), literal(), literal()});
    while (formula.linears.size() < 6) {
      Linear linear = random_linear(random, formula, literal);
      if (!linear.is_reified()) linear.reify(literal());
      formula.linears.add(std::move(linear));
    }
    const Searched result = search(formula, {}, settings_for(seed % 2 == 0 ? 3000 : 1 << 20, random.below(4)));
    ASSERT_EQ(result.count, enumerate(formula)) << describe(formula);
    conflicts += result.statistics.conflicts;
  }
  EXPECT_GT(conflicts, rounds(500));
}

// Branches change hands in every state of a search.
TEST(Search, GivesTheSameCountInATeam) {
  Unlimited run;
  run.options.engine = Engine::table;
  run.options.no_simplify = true;
  std::uint64_t given = 0;
  std::uint64_t received = 0;
  for (std::uint64_t seed = 0; seed < 240; ++seed) {
    Random random(seed);
    const Formula formula = seed % 2 == 0
                                ? any_mixed_formula(seed / 2, 14)
                                : blocks_near_threshold(random, static_cast<WeightKind>(seed / 2 % 4), seed % 3 == 0);
    SearchSettings settings = settings_for(seed % 5 == 0 ? 6000 : 1 << 20, random.below(4));
    settings.tune += ",ticks_worth_sharing=0";
    settings.workers = 2 + static_cast<int>(random.below(4));
    const Searched result = search(formula, {}, settings);
    ASSERT_EQ(result.count,
              seed % 2 == 0 ? enumerate(formula) : count_formula(formula, {run.options, {}, run.budget}).count.value)
        << describe(formula);
    given += result.branches_given;
    received += result.statistics.shared_hits;
  }
  EXPECT_GT(given, 1000);
  EXPECT_GT(received, 200);
}

// Gates over earlier variables, and a few clauses that read them.
Formula random_circuit(Random& random, bool projected) {
  constexpr Var kInputs = 5;
  Formula formula = random_formula(random, {kInputs, WeightKind::mixed_signs, projected});
  formula.clauses.clear();
  formula.xors.clear();
  const auto any = [&] { return Lit::of(random.below(formula.variables()), random.coin()); };
  for (int gate = 0; gate < 7; ++gate) {
    const auto [a, b] = std::pair(any(), any());
    const bool hidden = projected && random.coin();
    const Lit out = Lit::of(hidden ? formula.add_variable(Quantifier::existential)
                                   : formula.add_variable(Quantifier::summed, 3, random.below(6) == 0 ? 4 : 3));
    if (random.below(3) == 0) {
      formula.xors.add({out, a, b});
      continue;
    }
    formula.clauses.add({~out, a});
    formula.clauses.add({~out, b});
    if (random.below(8) != 0) formula.clauses.add({out, ~a, ~b});
  }
  for (int clause = 0; clause < 3; ++clause) formula.clauses.add({any(), any(), any()});
  return formula;
}

TEST(Search, DropsLooseEndsWithoutChangingTheCount) {
  std::uint64_t dropped = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const Formula formula = random_circuit(random, seed % 2 == 0);
    const Searched result = search(formula, {}, settings_for(1 << 20));
    ASSERT_EQ(result.count, enumerate(formula)) << describe(formula);
    dropped += result.statistics.loose_ends;
  }
  EXPECT_GT(dropped, 1000);
}

// Marks variables as defined in a random order, for as long as the others still tell all shown assignments apart.
void mark_defined(Formula& formula, Random& random) {
  std::uint32_t shown = 0;
  for (Var var = 0; var < formula.variables(); ++var) shown |= formula.is_hidden(var) ? 0 : 1U << var;
  std::set<std::uint32_t> models;
  std::vector<bool> values(formula.variables());
  for (std::uint32_t bits = 0; bits >> formula.variables() == 0; ++bits) {
    for (Var var = 0; var < formula.variables(); ++var) values[var] = (bits >> var & 1) != 0;
    if (is_model(formula, values)) models.insert(bits & shown);
  }
  formula.is_defined.assign(formula.variables(), false);
  std::uint32_t support = shown;
  for (Var tries = 0; tries < 3 * formula.variables(); ++tries) {
    const Var var = random.below(formula.variables());
    std::set<std::uint32_t> told_apart;
    for (const std::uint32_t model : models) told_apart.insert(model & support & ~(1U << var));
    if (formula.is_hidden(var) || told_apart.size() != models.size()) continue;
    support &= ~(1U << var);
    formula.is_defined[var] = true;
  }
}

// Its clauses are too long for propagation alone to find the values of the defined variables.
Formula with_few_models(Random& random, std::uint64_t seed) {
  constexpr Var kVariables = 10;
  Formula formula = random_formula(random, {kVariables, static_cast<WeightKind>(seed % 4), seed % 3 == 0});
  formula.clauses.clear();
  formula.xors.clear();
  const auto any = [&] { return Lit::of(random.below(kVariables), random.coin()); };
  for (int clause = 0; clause < 110; ++clause) formula.clauses.add({any(), any(), any(), any()});
  return formula;
}

// The support often has the outputs of gates in place of their inputs, and those outputs leave as loose ends.
TEST(Search, WeighsOneModelWhereNoSupportIsLeft) {
  std::uint64_t calls_without_hidden = 0;
  for (std::uint64_t seed = 0; seed < 1200; ++seed) {
    Random random(seed);
    Formula formula = seed % 3 == 0 ? with_few_models(random, seed / 3) : random_circuit(random, seed % 4 == 0);
    mark_defined(formula, random);
    SearchSettings settings = settings_for(seed % 5 == 0 ? 2000 : 1 << 20, 1000);
    settings.workers = 1 + static_cast<int>(random.below(3));
    const Searched result = search(formula, {}, settings);
    ASSERT_EQ(result.count, enumerate(formula)) << describe(formula);
    if (!has_hidden(formula)) calls_without_hidden += result.statistics.sat_calls;
  }
  EXPECT_GT(calls_without_hidden, 100);
}

// Once the output has left, nothing ties down the two equal variables, though neither was in the support.
TEST(Search, LetsTheInputsOfALooseEndJoinTheSupport) {
  Formula formula(2);
  const auto [output, other] = std::pair(Lit::of(0), Lit::of(1));
  const Lit input = Lit::of(formula.add_variable(Quantifier::summed, 2, 3));
  const Lit copy = Lit::of(formula.add_variable(Quantifier::summed, 5, 7));
  formula.weights[other.code] = 4;
  formula.xors.add({output, other, input});
  formula.clauses.add({input, ~copy});
  formula.clauses.add({~input, copy});
  formula.is_defined = {false, false, true, true};
  const Searched result = search(formula, {}, settings_for(1 << 20));
  EXPECT_EQ(result.count, (4 + 1) * (2 * 5 + 3 * 7));
  EXPECT_GT(result.statistics.loose_ends, 0);
}

// Each size takes another way through the splitter.
TEST(Search, AgreesWithTablesAtEverySizeOfRow) {
  Unlimited run;
  run.options.engine = Engine::table;
  run.options.no_simplify = true;
  for (const Var variables : {200, 400, 900, 1500, 5000}) {
    Random random(variables);
    Formula formula = random_formula(random, {variables, WeightKind::none, variables == 400});
    formula.clauses.clear();
    formula.xors.clear();
    for (Var first = 0; first + 5 <= variables; ++first) {
      for (std::uint32_t size = 1 + random.below(4); size > 0; --size)
        formula.clauses.push(Lit::of(first + random.below(5), random.coin()));
      formula.clauses.add({Lit::of(first + random.below(5))});
    }
    const Number want = count_formula(formula, {run.options, {}, run.budget}).count.value;
    ASSERT_NE(want, 0);
    EXPECT_EQ(search(formula, {}, settings_for(1 << 26)).count, want) << variables << " variables";
  }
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
    formula.add_variable(Quantifier::summed);
    formula.clauses.add({Lit::of(8), on});
    formula.clauses.add({Lit::of(8), ~on});
    formula.clauses.add({Lit::of(8), a});
    Lists<Lit> implied;
    implied.add({~on, a, b});
    implied.add({~on, ~a, ~b});
    for (const Ordering& order : {Ordering{0, 1, 2, 3, 4, 5, 6, 8, 7}, Ordering{8, 0, 1, 2, 3, 4, 5, 6, 7}}) {
      EXPECT_EQ(search(formula, {}, settings_for(1 << 20), implied, order).count, enumerate(formula));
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
    ASSERT_EQ(search(formula, {}, settings_for(1 << 20), {}, order).count, enumerate(formula));
  }
}

TEST(EngineSet, AgreeBeyondEnumerationAndSplitOnAnyVariable) {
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
      return count_formula(part, {run.options, {}, run.budget}).count.value;
    };
    const Number want = count(Engine::table);
    ASSERT_EQ(count(Engine::diagram), want) << "seed " << seed;
    ASSERT_EQ(count(Engine::search), want) << "seed " << seed;
    Var var = random.below(variables);
    while (formula.is_hidden(var)) var = random.below(variables);
    ASSERT_EQ(count(Engine::search, Lit::of(var)) + count(Engine::automatic, ~Lit::of(var)), want) << "seed " << seed;
  }
}

}  // namespace sumout::testing::search_run_test
