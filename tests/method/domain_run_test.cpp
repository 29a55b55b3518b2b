#include <map>
#include <set>

#include "evaluate/model_evaluator.hpp"
#include "method/domain/symmetry.hpp"
#include "method/method.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "simplify/simplifier.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout {
extern const Method kDomainSearch;
}

namespace sumout::testing::domain_run_test {

// A run of the domain search alone.
struct Attempt {
  // Most formulas get a team, whose workers take turns.
  Attempt(const Formula& given, Arithmetic arithmetic, Purpose purpose, const char* tune = "least_csp_likeness=0")
      : unlimited(fmt::format("{},{}", kBusyTeams, tune)),
        context(unlimited.context(arithmetic, given.literals() % 3 == 0 ? 1 : 2)),
        formula(std::make_shared<Formula>(given)) {
    context.purpose = purpose;
    const Lists<Lit> implied;
    const Features features{formula, implied, nullptr, HUGE_VAL, 1e12, HUGE_VAL, context};
    if (kDomainSearch.may_take(given, context) && kDomainSearch.suits(features) > 0)
      run = kDomainSearch.start(features, unlimited.ticks);
  }

  // In short turns.
  Run& finished() {
    while (true) {
      if (Ticks ticks(unlimited.budget, 5000); run->take_turn(ticks)) return *run;
      EXPECT_TRUE(run->progress() >= 0 && run->progress() <= 1 + 1e-9) << run->progress();
    }
  }

  Unlimited unlimited;
  Context context;
  std::shared_ptr<const Formula> formula;
  std::unique_ptr<Run> run;  // Null if the formula is refused.
};

std::optional<Number> on_domains(const Formula& formula, Arithmetic arithmetic, const char* tune = "") {
  Attempt attempt(formula, arithmetic, Purpose::count, tune);
  return attempt.run ? std::optional(attempt.finished().count().count.value) : std::nullopt;
}

Number on_pipeline(const Formula& formula, Arithmetic arithmetic = {}) {
  Unlimited run("domain_search=0");
  return count_formula(formula, run.context(arithmetic)).count.value;
}

struct Colouring {
  Var vertices = 0;
  Var colours = 0;
  std::size_t edges = 0;
  bool is_one_hot = false;  // Or else a binary code.

  [[nodiscard]] Var bits() const { return is_one_hot ? colours : std::bit_width(colours - 1); }

  // The literals that are false if the vertex has the colour.
  void push_other_than(Var vertex, Var colour, Lists<Lit>& clauses) const {
    if (is_one_hot) return clauses.push(~Lit::of(vertex * bits() + colour));
    for (Var bit = 0; bit < bits(); ++bit) clauses.push(Lit::of(vertex * bits() + bit, (colour >> bit & 1) == 0));
  }

  void add_vertex(Var vertex, Lists<Lit>& clauses) const {
    for (Var unused = colours; !is_one_hot && unused < 1U << bits(); ++unused, clauses.close())
      push_other_than(vertex, unused, clauses);
    if (!is_one_hot) return;
    for (Var a = vertex * colours; a < (vertex + 1) * colours; ++a) clauses.push(Lit::of(a));
    clauses.close();
    for (Var a = vertex * colours; a < (vertex + 1) * colours; ++a) {
      for (Var b = vertex * colours; b < a; ++b) clauses.add({~Lit::of(a), ~Lit::of(b)});
    }
  }

  // The edges form a ring, and then join vertices at most so far apart on it.
  [[nodiscard]] Formula formula(Random& random, Var reach) const {
    Formula result(vertices * bits());
    for (Var vertex = 0; vertex < vertices; ++vertex) add_vertex(vertex, result.clauses);
    for (Var edge = 0; edge < edges; ++edge) {
      const Var a = edge % vertices;
      const Var b = (a + 1 + (edge < vertices ? 0 : 1 + random.below(reach - 1))) % vertices;
      for (Var colour = 0; colour < colours; ++colour, result.clauses.close()) {
        push_other_than(a, colour, result.clauses);
        push_other_than(b, colour, result.clauses);
      }
    }
    return result;
  }
};

// Each seed breaks the colours' symmetry in other ways, or in none.
void vary(Formula& formula, Random& random, std::uint64_t seed) {
  const auto any = [&] { return Lit{random.below(2 * std::size_t{formula.variables()})}; };
  if ((seed & 1) != 0) formula.clauses.add({any()});
  if ((seed & 2) != 0) formula.clauses.add({any(), any(), any(), any()});
  for (int i = 0; i < 5 && (seed & 4) != 0; ++i) formula.weights[any().code] = static_cast<int>(random.below(6)) - 2;
  for (Var var = 0; var < formula.variables() && (seed & 8) != 0; ++var) {
    if (random.below(formula.variables()) < 12) continue;
    formula.quantifiers[var] = Quantifier::existential;
    formula.weights[Lit::of(var).code] = formula.weights[(~Lit::of(var)).code] = 1;
  }
}

// Renames the variables, flips their signs, and reorders the clauses.
Formula scrambled(const Formula& formula, Random& random) {
  std::vector<Var> names = numbers_below(formula.variables());
  random.shuffle(names);
  Formula result(formula.variables());
  std::vector<Lit> images;
  for (Var var = 0; var < formula.variables(); ++var) {
    const Lit image = images.emplace_back(Lit::of(names[var], random.coin()));
    result.quantifiers[image.var()] = formula.quantifiers[var];
    for (const bool flip : {false, true}) result.weights[(image ^ flip).code] = formula.weight(Lit::of(var) ^ flip);
  }
  std::vector<std::uint32_t> order = numbers_below(formula.clauses.size());
  random.shuffle(order);
  for (const std::uint32_t clause : order) {
    for (const Lit lit : formula.clauses[clause]) result.clauses.push(images[lit.var()] ^ !lit.positive());
    result.clauses.close();
  }
  return result;
}

using Model = std::vector<State>;  // Hidden variables are 0.

// By plain backtracking, since a one-hot encoding has too many variables to try every assignment.
void list_models(const Formula& formula, Model& start, std::set<Model>& models) {
  const auto is_false = [&](Lit lit) { return lit.var() < start.size() && (start[lit.var()] != 0) != lit.positive(); };
  for (const std::span<const Lit> clause : formula.clauses) {
    if (std::ranges::all_of(clause, is_false)) return;
  }
  if (start.size() == formula.variables()) {
    Model model = start;
    for (Var var = 0; var < formula.variables(); ++var) model[var] = formula.is_hidden(var) ? 0 : model[var];
    models.insert(model);
    return;
  }
  for (const State state : {0, 1}) {
    start.push_back(state);
    list_models(formula, start, models);
    start.pop_back();
  }
}

// A small colouring with its models. Some have a weight for each colour, which some of the colours share.
struct Listed {
  explicit Listed(std::uint64_t seed, bool has_signs) {
    Random random(seed);
    const Colouring colouring{5, static_cast<Var>(3 + seed / 32 % 2), 5 + random.below(4), (seed & 16) != 0};
    formula = colouring.formula(random, 3);
    for (Var vertex = 0; vertex < colouring.vertices && seed % 3 == 0; ++vertex)
      formula.weights[Lit::of(vertex * colouring.bits()).code] = Number(has_signs ? -7 : 7) / 3;
    vary(formula, random, seed);
    for (Number& weight : formula.weights) weight = has_signs ? weight : absolute(weight);
    Model start;
    list_models(formula, start, models);
  }

  [[nodiscard]] Number weight_of(const Model& model, Var except = kNone) const {
    Number weight = 1;
    for (Var var = 0; var < formula.variables(); ++var)
      weight *= var == except ? 1 : formula.weight(Lit::of(var, model[var] != 0));
    return weight;
  }
  [[nodiscard]] Number total() const {
    Number sum;
    for (const Model& model : models) sum += weight_of(model);
    return sum;
  }
  [[nodiscard]] Model shown_part(std::span<const State> states) const {
    Model model(formula.variables());
    for (Var var = 0; var < formula.variables(); ++var) model[var] = formula.is_hidden(var) ? 0 : states[var];
    return model;
  }

  Formula formula;
  std::set<Model> models;
};

// The run sees the weights without their signs. Its evaluator is asked under those, and under the signed ones.
TEST(DomainRun, DifferentiatesColourings) {
  int answered = 0;
  for (const std::uint64_t seed : seeds(64)) {
    const Arithmetic arithmetic = kArithmetics[seed / 3 % kArithmetics.size()];
    const Listed sizes(seed, false);
    Attempt attempt(sizes.formula, arithmetic, seed % 5 == 0 ? Purpose::reuse : Purpose::marginals);
    const std::shared_ptr<const Evaluator> evaluator = attempt.finished().evaluator();
    ASSERT_EQ(evaluator == nullptr, sizes.total().is_zero());
    if (!evaluator) continue;
    ++answered;
    for (const Listed& listed : {sizes, Listed(seed, true)}) {
      const Derivatives got = evaluator->differentiate(listed.formula.weights, attempt.context);
      const auto is_right = [&](const RoundedCount& count, const Number& want, const Number& size) {
        const Number bound = arithmetic.is_exact() ? 0 : count.roundings.relative_error(arithmetic, false) * size;
        return !(exact_value(bound) < absolute(exact_value(count.value) - want));
      };
      ASSERT_TRUE(is_right(got.total.count, listed.total(), sizes.total())) << seed;
      for (Var var = 0; var < listed.formula.variables(); ++var) {
        if (listed.formula.is_hidden(var)) continue;
        std::array<Number, 2> want;
        std::array<Number, 2> size;
        for (const Model& model : listed.models) {
          want[model[var]] += listed.weight_of(model, var);
          size[model[var]] += sizes.weight_of(model, var);
        }
        for (const int state : {0, 1})
          ASSERT_TRUE(is_right(got.by_state[var][state], want[state], size[state])) << seed;
      }
    }
  }
  EXPECT_GT(answered, 40);
}

// Pearson's statistic is within six of its standard deviations.
TEST(DomainRun, DrawsEachColouringAsOftenAsItWeighs) {
  constexpr int kDraws = 4000;
  for (const std::uint64_t seed : seeds(64)) {
    const Listed listed(seed, false);
    const Number total = listed.total();
    if (total.is_zero()) continue;
    Attempt attempt(listed.formula, {seed % 7 < 3 ? Arithmetic::kExact : Arithmetic::kDouble}, Purpose::samples);
    Chooser chooser(attempt.context.arithmetic, seed);
    Draws draws =
        attempt.finished().evaluator()->draw(listed.formula.weights, kDraws, chooser, attempt.context).value();
    std::map<Model, int> seen;
    for (int i = 0; i < kDraws; ++i) ++seen[listed.shown_part(draws[i])];
    for (const auto& [model, times] : seen)
      ASSERT_TRUE(listed.models.contains(model) && !listed.weight_of(model).is_zero()) << seed;
    double excess = 0;
    double variance = 0;
    for (const Model& model : listed.models) {
      const double expected = kDraws * (listed.weight_of(model) / total).rounded(53).to_double();
      if (expected == 0) continue;
      excess += std::pow(seen[model] - expected, 2) / expected - 1;
      variance += 2 + 1 / expected;
    }
    ASSERT_LT(excess, 6 * std::sqrt(variance)) << seed;
  }
}

TEST(DomainRun, FindsTheHeaviestColouring) {
  for (const std::uint64_t seed : seeds(64)) {
    const Listed listed(seed, false);
    if (listed.total().is_zero()) continue;
    Number most;
    for (const Model& model : listed.models) most = std::max(most, listed.weight_of(model));
    Attempt attempt(listed.formula, {seed % 7 < 3 ? Arithmetic::kExact : Arithmetic::kDouble, true}, Purpose::heaviest);
    const Model got =
        listed.shown_part(best_model(*attempt.finished().evaluator(), listed.formula.weights, attempt.context).value());
    ASSERT_TRUE(listed.models.contains(got)) << seed;
    ASSERT_EQ(listed.weight_of(got), most) << seed;
  }
}

// The cache grows and loses entries here, and a count is far beyond what could be listed.
TEST(DomainRun, AnswersForLargerColouringsAsThePipelineDoes) {
  for (const std::uint64_t seed : {0, 2, 4, 19}) {
    Random random(seed);
    Formula formula = Colouring{22, 4, 44, (seed & 16) != 0}.formula(random, 8);
    vary(formula, random, seed);
    formula = scrambled(formula, random);
    for (Number& weight : formula.weights) weight = weight.is_zero() ? 3 : absolute(weight);
    Attempt marginals(formula, {}, Purpose::marginals);
    const Derivatives got = marginals.finished().evaluator()->differentiate(formula.weights, marginals.context);
    Attempt samples(formula, {}, Purpose::samples);
    Chooser chooser({}, seed);
    constexpr int kDraws = 500;
    Draws draws = samples.finished().evaluator()->draw(formula.weights, kDraws, chooser, samples.context).value();
    Unlimited run("domain_search=0");
    Context context = run.context();
    context.purpose = Purpose::marginals;
    const Derivatives want = solved(formula, {}, context)->evaluator()->differentiate(formula.weights, context);
    for (Var var = 0; var < formula.variables(); ++var) {
      for (const int state : {0, 1}) ASSERT_EQ(got.by_state[var][state].value, want.by_state[var][state].value) << seed;
      const Number chance = want.by_state[var][1].value * formula.weight(Lit::of(var)) / want.total.count.value;
      double surplus = -kDraws * chance.rounded(53).to_double();
      for (int i = 0; i < kDraws; ++i) surplus += draws[i][var];
      EXPECT_LT(std::abs(surplus), 2.5 * std::sqrt(kDraws)) << seed;
    }
    for (int i = 0; i < kDraws; ++i) {
      const auto is_true = [&](Lit lit) { return (draws[i][lit.var()] != 0) == lit.positive(); };
      for (const std::span<const Lit> clause : formula.clauses) ASSERT_TRUE(std::ranges::any_of(clause, is_true));
    }
  }
}

// Six colours have 720 permutations, so a search that missed them would take hundreds of times as many ticks.
TEST(DomainRun, KeepsTheSymmetryOfColoursThroughHarmlessChanges) {
  for (const bool is_one_hot : {false, true}) {
    Random random(3);
    const Colouring colouring{24, 6, 150, is_one_hot};
    Formula formula = colouring.formula(random, 20);
    const auto ticks_for = [](const Formula& changed, Purpose purpose = Purpose::count) {
      return Attempt(changed, {Arithmetic::kDouble}, purpose).finished().spent();
    };
    const double most = 10 * ticks_for(formula);
    EXPECT_LT(ticks_for(formula, Purpose::marginals), most);
    EXPECT_LT(ticks_for(scrambled(formula, random)), most);

    Formula longer = formula;
    for (Var vertex = 0; vertex < 6; ++vertex) colouring.push_other_than(vertex, random.below(6), longer.clauses);
    longer.clauses.close();
    EXPECT_LT(ticks_for(scrambled(longer, random)), most);

    Formula fixed = formula;
    for (Var bit = 0; bit < colouring.bits(); ++bit) fixed.clauses.add({Lit::of(bit, bit == 1)});
    Unlimited run;
    EXPECT_LT(ticks_for(Simplifier(Reduction(scrambled(fixed, random), run.ticks)).reduction().formula), most);

    for (Var var = 0; var < formula.variables() && is_one_hot; ++var) {
      formula.weights[Lit::of(var).code] = Number(3) / 10;
      formula.weights[(~Lit::of(var)).code] = Number(9) / 11;
    }
    formula.weights[0] = 5;
    EXPECT_LT(ticks_for(scrambled(formula, random)), most);
  }
}

// A path has 3 * 2^(n - 1) colourings, and the clause rules out one.
TEST(DomainRun, TakesAClauseOnAnyNumberOfGroups) {
  for (const Var vertices : {63, 64, 126}) {
    Random random(1);
    const Colouring colouring{vertices, 3, vertices - 1, true};
    Formula formula = colouring.formula(random, 2);
    Number count = 3;
    for (Var vertex = 0; vertex < vertices; ++vertex) {
      colouring.push_other_than(vertex, vertex % 3, formula.clauses);
      count *= vertex == 0 ? 1 : 2;
    }
    formula.clauses.close();
    EXPECT_EQ(on_domains(formula, {}), count - 1) << vertices;
  }
}

// Each vertex but the first two has the colour that the two before it lack, so there are six colourings.
TEST(DomainRun, ProjectsOnAnyNumberOfVariables) {
  for (const Var shown : {63, 64, 65, 128, 200}) {
    Random random(1);
    const Colouring colouring{72, 3, 144, true};
    Formula formula = colouring.formula(random, 2);
    std::fill(formula.quantifiers.begin(), formula.quantifiers.end() - shown, Quantifier::existential);
    formula.weights.back() = 2;
    EXPECT_EQ(on_domains(formula, {}), Number(2 + 4 * 2)) << shown;
    Attempt attempt(formula, {}, Purpose::marginals);
    const Derivatives got = attempt.finished().evaluator()->differentiate(formula.weights, attempt.context);
    EXPECT_EQ(got.by_state[formula.variables() - 1][0].value, Number(4)) << shown;
  }
}

TEST(DomainRun, LosesItsShareGraduallyAsClausesSpoilTheLikeness) {
  Random random(1);
  Formula formula = Colouring{20, 4, 25, true}.formula(random, 5);
  const auto factor = [&] { return Attempt(formula, {}, Purpose::count, "").run->share_factor(); };
  double last = factor();
  EXPECT_EQ(last, 1);
  for (int added = 0; added < 150; ++added) {
    const Var first = random.below(60);
    formula.clauses.add({Lit::of(first), Lit::of(first + 7), Lit::of(first + 14)});
    const double now = factor();
    ASSERT_TRUE(now <= last && now > 0.9 * last) << added;
    last = now;
  }
  EXPECT_LT(last, 0.05);
}

TEST(DomainRun, AgreesWithTryingEveryAssignment) {
  std::size_t counted = 0;
  for (const Case& problem : small_cases()) {
    for (const Arithmetic arithmetic : kArithmetics) {
      const std::optional<Number> count = on_domains(problem.formula, arithmetic, "least_csp_likeness=0");
      ASSERT_EQ(count.has_value(), problem.formula.xors.empty());
      if (!count) continue;
      const Number scale = RoundedCount::of_product(problem.formula.scale, arithmetic).value;
      ASSERT_TRUE(problem.agrees(scale * *count, arithmetic));
      ++counted;
    }
  }
  EXPECT_GT(counted, 400U);
}

TEST(DomainRun, AgreesWithThePipelineOnColourings) {
  int with_models = 0;
  for (const std::uint64_t seed : seeds(128)) {
    Random random(seed);
    const Var colours = 3 + seed / 32 % 4;
    const Var vertices = 8 + random.below(4);
    Formula formula = Colouring{vertices, colours, vertices * colours / 2 + 4, (seed & 16) != 0}.formula(random, 5);
    vary(formula, random, seed);
    if (seed % 3 == 0) formula = scrambled(formula, random);
    const Number count = on_pipeline(formula);
    with_models += count.is_zero() ? 0 : 1;
    ASSERT_EQ(on_domains(formula, {}, "least_csp_likeness=0"), count) << seed;
    const Arithmetic modular{.modulus = 101};
    ASSERT_EQ(modular.convert(on_domains(formula, modular, "least_csp_likeness=0").value()), modular.convert(count));
  }
  EXPECT_GT(with_models, 64);
}

// A long ring needs many words, and its count is far beyond a machine's integers.
TEST(DomainRun, CountsTheColouringsOfRingsOfEveryNumberOfWords) {
  Random random(1);
  for (const Var vertices : {50, 90, 120, 180, 300}) {
    Number power = 1;
    for (Var vertex = 0; vertex < vertices; ++vertex) power *= 3;
    EXPECT_EQ(on_domains(Colouring{vertices, 4, vertices, true}.formula(random, 2), {}), power + 3) << vertices;
  }
}

TEST(DomainRun, ProjectsInEveryNumberOfWords) {
  for (const Var vertices : {50, 90, 120, 180, 300}) {
    Random random(vertices);
    Formula formula = Colouring{vertices, 4, vertices, true}.formula(random, 2);
    std::ranges::fill(formula.quantifiers, Quantifier::existential);
    std::fill_n(formula.quantifiers.begin(), 12, Quantifier::summed);
    EXPECT_EQ(on_domains(formula, {}), Number(4 * 3 * 3)) << vertices;
  }
}

TEST(DomainRun, FindsBothEncodingsOfAColouring) {
  for (const bool is_one_hot : {false, true}) {
    Unlimited run;
    Random random(1);
    const Formula formula = Colouring{10, 5, 30, is_one_hot}.formula(random, 5);
    const domain::Csp csp = *domain::as_csp(formula, 1, run.ticks);
    ASSERT_EQ(csp.words.size(), 1U);
    EXPECT_EQ(csp.words[0].width, 5);
    EXPECT_EQ(std::popcount(csp.words[0].values), 50);
  }
}

TEST(DomainRun, RefusesFormulasThatEncodeNothing) {
  Random random(1);
  EXPECT_EQ(on_domains(grid_formula(6), {}), std::nullopt);
  Formula ternary(60);
  const auto any = [&] { return Lit{random.below(120)}; };
  while (ternary.clauses.size() < 240) ternary.clauses.add({any(), any(), any()});
  EXPECT_EQ(on_domains(ternary, {}), std::nullopt);
  EXPECT_EQ(on_domains(random_formula(random, {.variables = 80, .xors = false}), {}), std::nullopt);
}

TEST(DomainRun, LeavesLongNumbersToTheOthers) {
  Random random(1);
  Formula formula = Colouring{6, 3, 6, false}.formula(random, 20);
  EXPECT_TRUE(on_domains(formula, {}));
  EXPECT_FALSE(on_domains(formula, {100'000}));
  formula.weights[0] = parse_number("1e20000");
  EXPECT_FALSE(on_domains(formula, {}));
  EXPECT_TRUE(on_domains(formula, {Arithmetic::kDouble}));
}

TEST(ValueSymmetry, NeedsEqualWeightsAndEqualDomains) {
  Unlimited run;
  Random random(1);
  const domain::Csp csp = *domain::as_csp(Colouring{6, 4, 6, true}.formula(random, 2), 1, run.ticks);
  std::vector<Number> weights(64, 1);
  const domain::Word all = csp.words[0].values;
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(4, std::array{all}), 0xe0U);
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(4, std::array{all ^ 0x400}), 0xa0U);
  weights[1] = 2;
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(4, std::array{all}), 0xc0U);
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(4, std::array{all ^ 0xf}), 0xe0U);
}

TEST(DomainMethod, KeepsWithinItsErrorBound) {
  std::size_t wins = 0;
  for (const Case& problem : small_cases()) {
    const Arithmetic arithmetic{Arithmetic::kDouble};
    Attempt attempt(problem.formula, arithmetic, Purpose::count);
    if (!attempt.run) continue;
    const RoundedCount count =
        attempt.finished().count().count * RoundedCount::of_product(problem.formula.scale, arithmetic);
    const Number bound =
        count.roundings.relative_error(arithmetic, problem.count.is_complex()) * problem.absolute_count;
    ASSERT_FALSE(bound < absolute(exact_value(count.value) - problem.count)) << describe(problem.formula);
    ++wins;
  }
  EXPECT_GT(wins, 100U);
}

TEST(DomainMethod, WinsOnADenseColouringAndKeepsTheScale) {
  Random random(3);
  Formula formula = Colouring{24, 6, 150, false}.formula(random, 20);
  const Number count = on_domains(formula, {}).value();
  ASSERT_FALSE(count.is_zero());
  formula.scale.emplace_back(7);
  Unlimited run;
  const Counted counted = count_formula(formula, run.context());
  EXPECT_EQ(counted.count.value, count * 7);
  EXPECT_EQ(counted.methods.text(), "domain");
}

}  // namespace sumout::testing::domain_run_test
