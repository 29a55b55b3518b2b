// Each method of the portfolio answers each question that it declares, as enumeration does.
#include "evaluate/model_evaluator.hpp"
#include "number/big.hpp"
#include "plan/chains.hpp"
#include "schedule/findings.hpp"
#include "schedule/portfolio.hpp"
#include "schedule/preparation.hpp"
#include "support/cases.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::abilities_test {

// These let every method take small formulas, and go some way into them.
constexpr const char* kTune =
    "split_leaf_ratio=0.001,split_least_gain=0,width_for_splitting=200,least_csp_likeness=0,group_gain_bits=-100,"
    "constraints_for_a_gate=1000,diagram_width=2,passes_for_integers=1,first_branching_round=1e4,conditioning_leaf_"
    "rows=";

Distribution models_of(const Formula& formula) { return distribution_of(to_problem(formula)); }

Assignment shown_part(const Formula& formula, std::span<const State> states) {
  Assignment model;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (!formula.is_hidden(var)) model.push_back(states[var]);
  }
  return model;
}

void expect_count(const RoundedCount& got, const Number& want, const Number& size, Arithmetic arithmetic) {
  const Number bound = arithmetic.is_exact() ? 0 : got.roundings.relative_error(arithmetic, false) * size;
  EXPECT_FALSE(exact_value(bound) < absolute(exact_value(got.value) - want))
      << scientific_text(got.value, 20) << " for " << scientific_text(want, 20);
}

void expect_derivatives(const Evaluator& evaluator, const Formula& formula, const Context& context) {
  const std::vector<Number>& weights = formula.weights;
  Formula sizes = formula;
  for (Number& weight : sizes.weights) weight = absolute(weight);
  expect_count(evaluator.count(weights, context).count, enumerate(formula), enumerate(sizes), context.arithmetic);
  const Derivatives got = evaluator.differentiate(weights, context);
  expect_count(got.total.count, enumerate(formula), enumerate(sizes), context.arithmetic);
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    if (formula.is_hidden(lit.var())) continue;
    const auto derivative = [&](Formula fixed) {
      fixed.weights[lit.code] = 1;
      fixed.weights[(~lit).code] = 0;
      return enumerate(fixed);
    };
    expect_count(got.by_state[lit.var()][lit.positive() ? 1 : 0], derivative(formula), derivative(sizes),
                 context.arithmetic);
  }
}

// Each literal is drawn about as often as its marginal says.
void expect_samples(const Evaluator& evaluator, const Formula& formula, const Context& context) {
  constexpr int kDraws = 300;
  const Distribution models = models_of(formula);
  Chooser chooser(context.arithmetic, 1);
  Draws draws = evaluator.draw(formula.weights, kDraws, chooser, context).value();
  std::vector<double> surplus(models.begin()->first.size());
  std::vector<double> chance(surplus.size());
  for (const auto& [model, weight] : models) {
    for (std::size_t place = 0; place < model.size(); ++place)
      chance[place] += model[place] * (weight / total_of(models)).rounded(53).to_double();
  }
  for (int i = 0; i < kDraws; ++i) {
    const Assignment model = shown_part(formula, draws[i]);
    ASSERT_TRUE(models.contains(model) && !models.at(model).is_zero());
    for (std::size_t place = 0; place < model.size(); ++place) surplus[place] += model[place] - chance[place];
  }
  for (std::size_t place = 0; place < surplus.size(); ++place)
    EXPECT_LT(std::abs(surplus[place]), 5.5 * std::sqrt(kDraws * std::abs(chance[place] * (1 - chance[place]))) + 3);
}

void expect_heaviest(const Evaluator& evaluator, const Formula& formula, const Context& context) {
  const Distribution models = models_of(formula);
  Number most;
  for (const auto& [model, weight] : models) most = std::max(most, weight);
  const Assignment got = shown_part(formula, best_model(evaluator, formula.weights, context).value());
  ASSERT_TRUE(models.contains(got));
  EXPECT_TRUE(is_near(models.at(got), most, most, 1e-9));
}

void expect_answers(Run& run, Formula formula, Context context, Random& random) {
  const Number count = enumerate(formula);
  if (context.purpose == Purpose::count) return expect_count(run.count().count, count, count, context.arithmetic);
  const std::shared_ptr<const Evaluator> evaluator = run.evaluator();
  if (count.is_zero()) {
    Chooser chooser({}, 1);
    EXPECT_TRUE(!evaluator || !evaluator->draw(formula.weights, 1, chooser, context));
    return;
  }
  ASSERT_NE(evaluator, nullptr);
  const bool is_reused = context.purpose == Purpose::reuse;
  for (Lit lit; lit.code < formula.weights.size() && is_reused; ++lit.code)
    formula.weights[lit.code] = formula.is_hidden(lit.var()) ? 1 : Number(1 + static_cast<int>(random.below(9))) / 4;
  if (is_reused || context.purpose == Purpose::samples) expect_samples(*evaluator, formula, context);
  if (is_reused || context.purpose == Purpose::heaviest) {
    Context maximum = context;
    maximum.arithmetic.maximum = true;
    expect_heaviest(*evaluator, formula, maximum);
  }
  if (!is_reused && context.purpose != Purpose::marginals) return;
  expect_derivatives(*evaluator, formula, context);
  // The evaluator also serves weights that cancel, in exact arithmetic, and for reuse those of 0.
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    if (!formula.is_hidden(lit.var()) && random.below(4) == 0)
      formula.weights[lit.code] *= is_reused && random.coin() ? 0 : -1;
  }
  context.arithmetic = {};
  expect_derivatives(*evaluator, formula, context);
}

// In turns of growing length, on as many threads at once as it can use. False if it gives up.
bool finishes(Run& run, const Method& method, Budget& budget, int threads) {
  std::atomic<bool> has_finished = false;
  const Arena::Scope scope(budget.arena(), threads);
  for (double length = 100; !has_finished; length *= 1.5) {
    if (run.share_factor() == 0) return false;
    budget.arena().for_each(method.can.lanes ? std::min(threads, run.lanes()) : 1, [&](std::size_t) {
      if (Ticks ticks(budget, length); run.take_turn(ticks)) has_finished = true;
    });
  }
  return true;
}

// False if the method does not take the formula. With one thread, two seeds in three have a team take turns on it.
bool answers(const Method& method, Purpose purpose, std::uint64_t seed, int threads) {
  Random random(seed);
  const auto kind = seed % 3 == 0 ? WeightKind::none : WeightKind::positive;
  Formula whole = random_formula(random, {7 + random.below(4), kind, random.below(3) == 0, method.can.xors, true, 0,
                                          method.can.linears && seed % 5 < 3});
  if (method.lasts() && method.name == "integers") {  // It takes only one constraint alone.
    whole = Formula(8);
    std::vector<Lit> literals;
    while (literals.size() < 8) literals.push_back(Lit::of(literals.size(), random.coin()));
    whole.linears.add(Linear::at_least(literals, 3 + random.below(3)));
  }
  Unlimited run(fmt::format("{}{},{}", kTune, 1 << random.below(12), kEagerThreads));
  const bool is_exact = random.coin() && !(purpose == Purpose::heaviest && method.lasts());
  Context context = run.context({is_exact ? Arithmetic::kExact : Arithmetic::kDouble, purpose == Purpose::heaviest},
                                threads == 1 && seed % 3 != 0 ? 2 : threads);
  context.purpose = purpose;
  std::vector<Component> components = Findings().take_apart(Simplifier(Reduction(whole, run.ticks)), 0);
  if (components.empty() || !method.may_take(components[0].formula, context)) return false;
  Turns turns(run.budget.arena());
  Preparation preparation(std::move(components[0]), {}, context, run.ticks, turns);
  preparation.make_first_plan();
  // So small a formula would never get a plan with chains by itself.
  const Formula& given = *preparation.formula();
  const Planner chained(std::make_shared<const Formula>(
                            given.linears.empty() ? with_chains(given, 2, numbers_below(given.variables())) : given),
                        seed, run.ticks);
  const Lists<Lit> implied;
  const Features features{.formula = preparation.formula(),
                          .implied = implied,
                          .planned = seed % 2 == 0 ? &preparation.best() : &chained.best(),
                          .table_ticks = preparation.best().cost.ticks,
                          .spent = 1e12,
                          .predicted = HUGE_VAL,
                          .context = context,
                          .offer = [](double, std::span<const State>, double) {}};
  if (method.suits(features) == 0) return false;
  const std::unique_ptr<Run> attempt = method.start(features, run.ticks);
  if (!attempt || !finishes(*attempt, method, run.budget, threads)) return false;
  const Arena::Scope scope(run.budget.arena(), threads);
  SCOPED_TRACE(describe(given));
  expect_answers(*attempt, given, context, random);
  return true;
}

void expect_what_they_declare(int trials, int least_answered, int threads) {
  for (const Method* method : portfolio()) {
    for (const Purpose purpose :
         {Purpose::count, Purpose::samples, Purpose::heaviest, Purpose::marginals, Purpose::reuse}) {
      if ((method->can.purposes & any_of({purpose})) == 0) continue;
      int answered = 0;
      for (const std::uint64_t seed : seeds(trials)) {
        answered += answers(*method, purpose, seed, threads) ? 1 : 0;
        ASSERT_FALSE(::testing::Test::HasFailure())
            << method->name << ", purpose " << static_cast<int>(purpose) << ", seed " << seed;
      }
      EXPECT_GE(answered, least_answered) << method->name << ", purpose " << static_cast<int>(purpose);
    }
  }
}

TEST(Methods, AnswerWhatTheyDeclare) { expect_what_they_declare(rounds(80), rounds(5), 1); }

TEST(Methods, AnswerWhatTheyDeclareOnSixteenThreads) { expect_what_they_declare(20, 1, 16); }

}  // namespace sumout::testing::abilities_test
