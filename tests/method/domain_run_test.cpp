#include "method/domain/domain_run.hpp"

#include "method/domain/domain_search.hpp"
#include "method/domain/symmetry.hpp"
#include "method/solve.hpp"
#include "number/big.hpp"
#include "number/parse.hpp"
#include "support/cases.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::domain_run_test {

// In short turns. Nothing if the formula is refused.
std::optional<Number> on_domains(const Formula& formula, Arithmetic arithmetic, const char* tune = "") {
  Unlimited run(tune);
  const Context context = run.context(arithmetic);
  if (!may_suit_domain_search(formula, context)) return std::nullopt;
  const auto search = domain_run(formula, context, run.ticks);
  while (search) {
    Ticks ticks(run.budget, 5000);
    if (search->take_turn(ticks)) return search->count().count.value;
    EXPECT_TRUE(search->progress() >= 0 && search->progress() <= 1) << search->progress();
  }
  return std::nullopt;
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
    const domain::Csp csp = domain::as_csp(formula, 1, run.ticks).value();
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
  Unlimited run;
  EXPECT_TRUE(may_suit_domain_search(formula, run.context()));
  EXPECT_FALSE(may_suit_domain_search(formula, run.context({100'000})));
  formula.weights[0] = parse_number("1e20000");
  EXPECT_FALSE(may_suit_domain_search(formula, run.context()));
  EXPECT_TRUE(may_suit_domain_search(formula, run.context({Arithmetic::kDouble})));
}

TEST(ValueSymmetry, NeedsEqualWeightsAndEqualDomains) {
  Unlimited run;
  Random random(1);
  const domain::Csp csp = domain::as_csp(Colouring{6, 4, 6, true}.formula(random, 2), 1, run.ticks).value();
  std::vector<Number> weights(64, 1);
  const domain::Word all = csp.words[0].values;
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(0xf0, std::array{all}), 0xe0U);
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(0xf0, std::array{all ^ 0x400}), 0xa0U);
  weights[1] = 2;
  EXPECT_EQ(domain::ValueSymmetry(csp, weights).twins(0xf0, std::array{all}), 0xc0U);
}

TEST(DomainMethod, KeepsWithinItsErrorBound) {
  std::size_t wins = 0;
  for (const Case& problem : small_cases()) {
    Unlimited run("ticks_before_domains=1,least_csp_likeness=0");
    const Arithmetic arithmetic{Arithmetic::kDouble};
    const Context context = run.context(arithmetic);
    if (!may_suit_domain_search(problem.formula, context)) continue;
    const auto search = domain_run(problem.formula, context, run.ticks);
    if (!search || !search->take_turn(run.ticks)) continue;
    const RoundedCount count = search->count().count * RoundedCount::of_product(problem.formula.scale, arithmetic);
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
