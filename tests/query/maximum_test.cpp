#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "method/branching/tree_search.hpp"
#include "number/log_bounds.hpp"
#include "number/parse.hpp"
#include "plan/chains.hpp"
#include "plan/plan.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::maximum_test {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Problem seeded_problem(std::uint64_t seed) {
  Random random(seed);
  if (seed % 3 == 0) return parse_problem(random_network(random, 6, random.coin()), "network");
  return to_problem(random_formula(random, {3 + random.below(9), static_cast<WeightKind>(random.below(3)),
                                            random.coin(), random.coin(), true, 0, seed % 5 < 2}));
}

std::vector<int> some_of(const Problem& problem, Random& random) {
  std::vector<int> variables = problem.shown();
  random.shuffle(variables);
  variables.resize(random.below(variables.size() + 1));
  return variables;
}

// By the states of these variables.
Distribution summed_onto(const Problem& problem, const std::vector<int>& variables) {
  const std::vector<int> shown = problem.shown();
  Distribution result;
  for (const auto& [model, weight] : distribution_of(problem)) {
    Assignment states;
    states.reserve(variables.size());
    for (const int variable : variables) states.push_back(model[std::ranges::find(shown, variable) - shown.begin()]);
    result[states] += weight;
  }
  return result;
}

Number greatest(const Distribution& distribution) {
  Number most;
  for (const auto& [states, weight] : distribution) most = std::max(most, weight);
  return most;
}

// Each engine, with and without long simplifying; and branch and bound far ahead of them, on tiny mini-buckets.
Options way(Random& random) {
  Options options;
  options.threads = 1;
  options.engine = static_cast<Engine>(random.below(4));
  options.no_simplify = random.below(3) == 0;
  options.exact = random.coin();
  const char* const tunings[] = {
      "", "table_threshold=0.1,ticks_before_support=1,ticks_before_leeway=1,longest_unchained=3", "diagram_width=0",
      "ticks_before_branching=1,branching_share=1e3,most_bucket_rows=4,first_branching_round=1e5"};
  options.tune = tunings[random.below(4)];
  if (random.below(4) != 0) return options;
  options.threads = 2;
  options.tune = fmt::format("{},{}", kEagerThreads, options.tune);
  return options;
}

TEST(Maximise, AgreesWithEnumerationOnEveryEngine) {
  for (const std::uint64_t seed : seeds(1500)) {
    const Problem problem = seeded_problem(seed);
    Random random(~seed);
    const bool is_mpe = random.below(5) == 0;
    const std::vector<int> variables = is_mpe ? problem.shown() : some_of(problem, random);
    const Options options = way(random);
    const auto ask = [&] { return is_mpe ? mpe(problem, options) : maximise(problem, variables, options); };
    Distribution counts = summed_onto(problem, variables);
    const Number most = greatest(counts);
    if (most.is_zero()) {
      ASSERT_THROW(ask(), Undefined) << seed;
      continue;
    }
    const HeaviestModel best = ask();
    ASSERT_TRUE(is_near(counts[best.states], most, most, options.exact ? 0 : 1e-11)) << seed;
    ASSERT_EQ(fault_of(best.weight, counts[best.states], options.digits), "") << seed;
  }
}

TEST(Maximise, EnginesAgreeOnLargerFormulasAndUnderSlices) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const Problem problem =
        to_problem(random_formula(random, {26, WeightKind::positive, seed % 2 == 0, true, true, 12}));
    const std::vector<int> variables = some_of(problem, random);
    Options options;
    options.exact = true;
    options.engine = Engine::search;
    const std::string want = maximise(problem, variables, options).weight.count;
    for (const Engine engine : {Engine::table, Engine::diagram}) {
      options.engine = engine;
      ASSERT_EQ(maximise(problem, variables, options).weight.count, want) << seed;
    }
  }
  const Problem grid = to_problem(grid_formula(6));
  std::vector<int> chosen;
  for (int variable = 1; variable <= 36; variable += 2) chosen.push_back(variable);
  Options tight;
  tight.engine = Engine::table;
  tight.memory = 600 << 10;
  EXPECT_EQ(maximise(grid, chosen, tight).states, maximise(grid, chosen).states);
}

TEST(TreeSearch, FindsTheOptimumUnderABoundThatHolds) {
  using namespace maximising;
  int split = 0;
  for (std::uint64_t seed = 1; seed < 600; seed += 1 + seed % 3) {
    const Problem problem = seeded_problem(seed);
    Random random(seed);
    const std::vector<int> variables = some_of(problem, random);
    Formula formula = ProblemAccess::data(problem).formula;
    if (!formula.linears.empty()) continue;
    for (const int variable : variables) formula.quantifiers[variable - 1] = Quantifier::maximised;
    Distribution counts = summed_onto(problem, variables);
    const double want = log_of(greatest(counts));
    Unlimited run;
    if (formula.is_boolean()) {
      formula = with_chains(formula, 5, numbers_below(formula.variables()));
      formula = without_xors(formula, numbers_below(formula.variables()));
    }
    const LogModel model(formula);
    Ordering order = numbers_below(model.variables());
    random.shuffle(order);
    const RelaxedPlan plan(model, {model, hidden_first(order, formula.quantifiers), 1 + random.below(4), run.ticks},
                           RelaxedPlan::Kind::matching, run.ticks);
    const SearchTree tree(plan, run.ticks);
    ASSERT_GE(plan.upper_bound(), want) << seed;
    split += plan.upper_bound() > want + 1e-6 ? 1 : 0;
    std::vector<State> states(model.variables(), 0);
    ASSERT_LE(tree.search(want + 1e-9, states, run.ticks).value(), want + 1e-9) << seed;
    if (want == kImpossible) continue;
    ASSERT_NEAR(tree.search(random.coin() ? want - 1e-9 : kImpossible, states, run.ticks).value(), want, 1e-9) << seed;
    Assignment found;
    found.reserve(variables.size());
    for (const int variable : variables) found.push_back(states[variable - 1]);
    ASSERT_NEAR(log_of(counts[found]), want, 1e-9) << seed;
  }
  EXPECT_GT(split, 50);
}

// A grid that no table can hold, in which neighbours prefer to agree, and each variable prefers to be true.
TEST(Mpe, FinishesOnAModelThatIsTooWideToCount) {
  constexpr int kSide = 40;
  std::string scopes;
  std::string tables;
  int factors = 0;
  for (int var = 0; var < kSide * kSide; ++var) {
    for (const int other : {var % kSide == 0 ? -1 : var - 1, var - kSide, var}) {
      if (other < 0) continue;
      scopes += other == var ? fmt::format("1 {} ", var) : fmt::format("2 {} {} ", var, other);
      tables += other == var ? "2 0.5 1 " : "4 1 0.9 0.8 1 ";
      ++factors;
    }
  }
  const std::string sizes = fmt::format("{}", fmt::join(std::vector(kSide * kSide, 2), " "));
  const HeaviestModel best =
      mpe(parse_problem(fmt::format("MARKOV {} {} {} {}{}", kSide * kSide, sizes, factors, scopes, tables), "grid"));
  EXPECT_EQ(best.states, Assignment(kSide * kSide, 1));
}

TEST(Maximise, AStopHasTheBestSoFarAndABound) {
  Random random(1);
  Formula formula(300);
  for (int literal = 0; literal < 3 * 800; ++literal) {
    formula.clauses.push(Lit::of(random.below(300), random.coin()));
    if (literal % 3 == 2) formula.clauses.close();
  }
  for (Number& weight : formula.weights) weight = std::int64_t{1} + random.below(9);
  std::atomic<bool> cancel = false;
  Options options;
  options.cancel = &cancel;
  options.on_event = [&](const Event& event) {
    cancel = cancel || event.text.find("the best is") != std::string::npos;
  };
  try {
    mpe(to_problem(formula), options);
    FAIL() << "it should have been stopped";
  } catch (const Stopped& stopped) {
    ASSERT_TRUE(stopped.best() && stopped.bounds());
    EXPECT_TRUE(is_model(formula, {stopped.best()->states.begin(), stopped.best()->states.end()}));
    EXPECT_NEAR(stopped.bounds().value().log10_lower, std::stod(stopped.best()->weight.real.log10), 1e-6);
    EXPECT_LT(stopped.bounds().value().log10_upper, 300);
  }
}

// The components take turns, and the runs of all of them together would not fit.
TEST(Mpe, OfManyComponentsFitsWhereOneDoes) {
  constexpr Var kSize = 45;
  constexpr int kCopies = 24;
  Random random(1);
  Formula one(kSize);
  const auto any_literal = [&] { return Lit{random.below(2 * kSize)}; };
  for (int i = 0; i < 95; ++i) one.clauses.add({any_literal(), any_literal(), any_literal()});
  for (Number& weight : one.weights) weight = std::int64_t{1} + random.below(9);
  Formula all;
  for (int copy = 0; copy < kCopies; ++copy) {
    for (const std::span<const Lit> clause : one.clauses) {
      for (const Lit lit : clause) all.clauses.push(Lit::of(all.variables() + lit.var(), lit.positive()));
      all.clauses.close();
    }
    for (Var var = 0; var < kSize; ++var)
      all.add_variable(Quantifier::summed, one.weight(Lit::of(var)), one.weight(~Lit::of(var)));
  }
  Options options;
  options.memory = 24 << 20;
  EXPECT_NEAR(std::stod(mpe(to_problem(all), options).weight.real.log10),
              kCopies * std::stod(mpe(to_problem(one), options).weight.real.log10), 1e-6);
}

// A stop may come before each component has an assignment. It then has only an upper bound.
TEST(Maximise, TheBoundsOfAStopHoldTheOptimumOfSeveralComponents) {
  int with_best = 0;
  int without = 0;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Formula formula(3 * 24 + 2);
    for (Var first = 0; first < 3 * 24; first += 24) {
      for (int literal = 0; literal < 3 * 50; ++literal) {
        formula.clauses.push(Lit::of(first + random.below(24), random.coin()));
        if (literal % 3 == 2) formula.clauses.close();
      }
    }
    formula.clauses.add({Lit::of(3 * 24)});
    for (Number& weight : formula.weights) weight = std::int64_t{1} + random.below(9);
    const Problem problem = to_problem(formula);
    const std::vector<int> variables = seed % 2 == 0 ? problem.shown() : some_of(problem, random);
    const auto ask = [&](const Options& options) {
      return seed % 2 == 0 ? mpe(problem, options) : maximise(problem, variables, options);
    };
    const double optimum = std::stod(ask({}).weight.real.log10);
    std::atomic<bool> cancel = false;
    Options options = Unlimited::tuned(
        "ticks_before_branching=1,ticks_before_turns=1,branching_share=1e3,most_bucket_rows=4,first_branching_round="
        "1e4");
    options.engine = Engine::search;
    options.threads = 1;
    options.cancel = &cancel;
    options.on_event = [&, left = 1 + static_cast<int>(random.below(40))](const Event& event) mutable {
      if (event.text.find("branch") != std::string::npos && --left == 0) cancel = true;
    };
    try {
      ask(options);
    } catch (const Stopped& stopped) {
      if (!stopped.bounds()) continue;
      ++(stopped.best() ? with_best : without);
      EXPECT_LE(stopped.bounds().value().log10_lower, optimum + 1e-9) << seed;
      EXPECT_GE(stopped.bounds().value().log10_upper, optimum - 1e-9) << seed;
    }
  }
  EXPECT_GT(with_best, 0);
  EXPECT_GT(without, 0);
}

TEST(ChosenMarginals, AndJointTablesAgreeWithEnumeration) {
  for (const std::uint64_t seed : seeds(200)) {
    Problem problem = seeded_problem(seed);
    Random random(~seed);
    std::vector<int> variables = some_of(problem, random);
    variables.resize(std::min<std::size_t>(variables.size(), 3));
    Options options = way(random);
    options.exact = true;
    Distribution counts = summed_onto(problem, variables);
    const Number total = total_of(counts);
    if (total.is_zero()) {
      ASSERT_THROW(joint(problem, variables, options), Undefined);
      continue;
    }
    const JointTable table = joint(problem, variables, options);
    Number listed;
    for (const auto& [states, weight] : counts) {
      std::size_t row = 0;
      for (std::size_t i = 0; i < states.size(); ++i) row = row * problem.states(variables[i]).size() + states[i];
      ASSERT_EQ(parse_number(table.probabilities.at(row).text), weight / total) << seed;
    }
    for (const Value& probability : table.probabilities) listed += parse_number(probability.text);
    ASSERT_EQ(listed, 1);
    const Marginals chosen = chosen_marginals(problem, variables, options);
    ASSERT_EQ(chosen.variables.size(), variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i) {
      for (const auto& [states, weight] : summed_onto(problem, {variables[i]}))
        ASSERT_EQ(parse_number(chosen.variables[i].probabilities[states[0]].text), weight / total) << seed;
    }
  }
}

TEST(Likelihood, WeighsEachStateInEveryQuestion) {
  Options exact;
  exact.exact = true;
  for (std::uint64_t seed = 0; seed < 300; seed += 3) {
    Problem problem = seeded_problem(seed);
    Random random(seed);
    const int variable = 1 + static_cast<int>(random.below(problem.variables()));
    std::vector<int> numbers(problem.states(variable).size());
    for (int& number : numbers) number = static_cast<int>(random.below(4));
    Distribution want = distribution_of(problem);
    for (auto& [states, weight] : want) weight *= numbers[states[variable - 1]];
    problem.add_likelihood(fmt::format("{}={}", problem.name(variable), fmt::join(numbers, ":")));
    Options verified = exact;
    verified.verify = true;
    ASSERT_EQ(parse_number(count(problem, verified).count), total_of(want)) << seed;
    if (total_of(want).is_zero()) continue;
    ASSERT_EQ(parse_number(mpe(problem, exact).weight.count), greatest(want)) << seed;
    ASSERT_FALSE(want[sample(problem, 1)[0]].is_zero()) << seed;
    Number first;
    for (const auto& [states, weight] : want) first += states[0] == 0 ? weight : 0;
    ASSERT_EQ(parse_number(chosen_marginals(problem, {1}, exact).variables[0].probabilities[0].text),
              first / total_of(want));
  }
  Problem pump = read_problem(SUMOUT_SOURCE_DIR "/examples/pump_fault.bif");
  for (const char* bad : {"noise", "noise=1", "noise=1:2:3", "noise=1:-1", "noise=1:x", "nose=1:1"})
    EXPECT_THROW(pump.add_likelihood(bad), UsageError) << bad;
  EXPECT_THROW(Problem(1).add_likelihood("1=1:2"), UsageError);
}

std::string best_of(std::string_view text) {
  ReadOptions reading;
  reading.for_max = true;
  const Problem problem = parse_problem(text, "f", reading);
  Options exact;
  exact.exact = true;
  const HeaviestModel best = maximise(problem, problem.maximised(), exact);
  return fmt::format("{} {}", fmt::join(best.states, ""), best.weight.count);
}

TEST(MaxFiles, AreReadInBothForms) {
  EXPECT_EQ(best_of("p cnf 4 2\nc max 1 0\nc ind 2 3 0\n1 2 0\n-2 4 0\n"), "1 4");
  EXPECT_EQ(best_of("c max 1 0\np cnf 2 1\nc ind 2 0\nc p weight 1 1 0\nc p weight -1 5 0\n1 2 0\n"), "0 5/1");
  EXPECT_EQ(best_of("p cnf 3 3\ne 1 0\nr 0.25 2 0\ne 3 0\n1 3 0\n-3 2 0\n-1 -2 0\n"), "1 3/4");
  EXPECT_EQ(best_of("p cnf 3 2\nr 0.25 2 0\n1 2 0\n-1 -2 0\n"), "1 3/4");
  const std::pair<const char*, const char*> cases[] = {
      {"p cnf 3 0\ne 1 0\na 2 0\n", "f:3: a universal variable"},
      {"p cnf 3 0\nr 0.5 1 0\ne 2 0\nr 0.5 3 0\n", "f:4: random variables follow"},
      {"p cnf 3 0\nr 1.5 1 0\n", "f:2: a probability"},
      {"p cnf 3 0\ne 1 0\nr 0.5 1 0\n", "f:3: variable 1 is quantified twice"},
      {"p cnf 3 1\n1 0\ne 1 0\n", "f:3: the prefix must stand before"},
      {"p cnf 3 0\ne 4 0\n", "f:2:"},
      {"p cnf 2 0\ne 1 0\nr 0.5 0\nw 1 0.3\n", "f:4: a prefix does not go with weight lines"},
      {"p cnf 2 0\ne 1 2 0\nc p weight 1 0.3 0\n", "f:3: a prefix does not go with weight lines"},
      {"p cnf 3 0\nc max 4 0\n", "f:2: variable 4 is not declared"},
  };
  for (const auto& each : cases)
    EXPECT_THAT([&] { best_of(each.first); }, ThrowsMessage<InputError>(HasSubstr(each.second)));
  EXPECT_THAT([] { best_of("p cnf 1 0\nc max 1 0\nc p weight 1 -1 0\nc p weight -1 1 0\n"); },
              ThrowsMessage<Undefined>(HasSubstr("negative")));
  EXPECT_THAT([] { parse_problem("p cnf 1 0\ne 1 0\n", "f"); }, ThrowsMessage<InputError>(HasSubstr("sumout max")));
}

}  // namespace sumout::testing::maximum_test
