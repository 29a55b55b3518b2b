// The bounds of counts that stop at random points.
#include "formula/problem_data.hpp"
#include "front/reading.hpp"
#include "number/big.hpp"
#include "query/precision.hpp"
#include "schedule/pipeline.hpp"
#include "schedule/prospect.hpp"
#include "support/cases.hpp"
#include "support/networks.hpp"
#include "support/random_tester.hpp"

namespace sumout::testing::stopped_count_test {

// One or two parts. Only tiny ones share a component.
Formula any_problem(Random& random) {
  if (random.below(10) == 0) {
    const Problem network = parse_problem(random_network(random, 7, random.coin()), "network", {});
    return ProblemAccess::data(network).formula;
  }
  const bool projected = random.below(3) == 0;
  Formula formula;
  for (int parts = random.below(3) == 0 ? 2 : 1; parts > 0; --parts) {
    const Var first = formula.variables();
    const Var size = 16 + random.below(projected ? 10 : 22);
    const Formula part = random_formula(random, {size, static_cast<WeightKind>(random.below(3)), projected});
    for (Var var = 0; var < size; ++var)
      formula.add_variable(part.quantifiers[var], part.weight(Lit::of(var)), part.weight(~Lit::of(var)));
    const auto any_literal = [&] { return Lit{2 * first + random.below(2 * size)}; };
    for (Var left = size + random.below(2 * size); left > 0; --left)
      formula.clauses.add({any_literal(), any_literal(), any_literal()});
    if (random.below(4) == 0)
      formula.xors.add({any_literal(), any_literal(), any_literal(), any_literal(), any_literal()});
  }
  return formula;
}

TEST(StoppedCount, HasTheTruthWithinItsBounds) {
  const std::uint64_t problems = setting("SUMOUT_BOUND_PROBLEMS", 200);
  std::uint64_t two_sided = 0;
  for (std::uint64_t seed = 0; seed < problems; ++seed) {
    Random random(seed);
    const Formula formula = any_problem(random);
    Unlimited reference;
    const double truth = log_of(count_formula(formula, reference.context()).count.value);
    Unlimited run(fmt::format(
        "ticks_before_bounds=1,bounds_share={},widest_relaxation={},ticks_before_turns=1,table_threshold=0.1,"
        "ticks_before_splitting=1,ticks_before_enumerating=1,search_share=0.2,"
        "ticks_worth_threads=1,shortest_turn=1000,least_workers=2,ticks_between_offers=100",
        random.coin() ? 0.001 : 10, 1 + random.below(8)));
    run.options.engine = random.coin() ? Engine::search : Engine::automatic;
    run.options.no_simplify = random.coin();
    Ticks ticks(run.budget, 1e5 * std::pow(40, random.uniform()));
    const Arithmetic arithmetic = kArithmetics[random.below(kArithmetics.size())];
    const bool is_finished =
        count_within(formula, run.context(arithmetic, random.below(8) == 0 ? 2 : 1), ticks, {Reports::bounds})
            .has_value();
    const std::vector<Outlook::Moment> history = run.budget.outlook().history();
    if (history.empty()) continue;
    const LogBounds& bounds = history.back().bounds;
    ASSERT_TRUE(bounds.holds(truth)) << "seed " << seed << ": " << bounds.lower << " " << truth << " " << bounds.upper;
    two_sided += !is_finished && std::isfinite(bounds.lower) ? 1 : 0;
  }
  EXPECT_GT(two_sided, problems / 10);
}

TEST(StoppedCount, FinishedPartsNeverExceedTheCount) {
  std::map<std::string_view, int> partial;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(seed);
    Unlimited run(fmt::format("split_leaf_ratio=0.001,split_least_gain=0.5,width_for_splitting=200,{}", kBusyTeams));
    const Formula formula = random_formula(random, {18, WeightKind::positive, seed % 3 == 0, false});
    std::vector<Component> components = Findings().take_apart(Simplifier(Reduction(formula, run.ticks)), 0);
    if (components.empty()) continue;
    const Context context = run.context({}, seed % 2 == 0 ? 1 : 2);
    Turns turns(run.budget.arena());
    Preparation preparation(std::move(components[0]), {}, context, run.ticks, turns);
    preparation.make_first_plan();
    const Number truth = count_formula(*preparation.formula(), context).count.value;
    for (const Method* method : portfolio()) {
      if (method->name != "search" && method->name != "splitting" && method->name != "enumeration") continue;
      if (method->name == "splitting" && has_hidden(formula)) continue;
      const auto engine =
          method->start({preparation.formula(), {}, &preparation.best(), 0, 0, HUGE_VAL, context}, run.ticks);
      for (int turn = 0; turn < 40; ++turn) {
        Ticks ticks(run.budget, 300.0 * (turn + 1));
        if (engine->take_turn(ticks)) break;
        const Number part = engine->finished_part().value;
        ASSERT_FALSE(truth < part) << method->name << " " << describe(formula);
        partial[method->name] += part.is_zero() ? 0 : 1;
      }
    }
  }
  for (const std::string_view name : {"search", "splitting", "enumeration"}) EXPECT_GT(partial[name], 10) << name;
}

TEST(StoppedCount, ThrowsItsBoundsUnlessWeightsAreNegative) {
  std::atomic<bool> later = false;
  Formula formula = grid_formula(60, false);
  const auto bounds_of = [&] {
    Options options;
    later = false;
    options.cancel = &later;
    options.on_event = [&](const Event&) { later = true; };
    try {
      count(to_problem(formula), options);
    } catch (const Stopped& stopped) {
      return stopped.bounds();
    }
    throw std::logic_error("the count has not stopped");
  };
  EXPECT_NEAR(bounds_of().value().log10_upper, 3600 * std::log10(2.0), 1e-9);
  formula.weights[0] = -1;
  EXPECT_FALSE(bounds_of().has_value());
}

// A random circuit whose output must be true. Its inputs have probabilities.
TEST(StoppedCount, BoundsAProbabilityByOneWhateverItsGates) {
  constexpr Var kInputs = 12;
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const double chance = seed % 2 == 0 ? 0.25 : 0.5;
    Formula formula;
    while (formula.variables() < kInputs)
      formula.add_variable(Quantifier::summed, exact_value(Number::from_double(chance)),
                           exact_value(Number::from_double(1 - chance)));
    Lit gate;
    for (int gates = 0; gates < 60; ++gates) {
      const Var later = 1 + random.below(formula.variables() - 1);
      const std::array reads{Lit::of(later, random.coin()), Lit::of(random.below(later), random.coin())};
      gate = Lit::of(formula.add_variable(Quantifier::summed), random.coin());
      if (random.below(4) == 0) {
        formula.xors.add({gate, reads[0], reads[1]});
        continue;
      }
      formula.clauses.add({gate, ~reads[0], ~reads[1]});
      for (const Lit lit : reads) formula.clauses.add({~gate, lit});
    }
    formula.clauses.add({~gate});
    Unlimited run;
    const double truth = log_of(count_formula(formula, run.context()).count.value) / std::log(10);
    const std::atomic<bool> cancelled = true;
    run.options.cancel = &cancelled;
    const Bounds bounds = with_bounds({Stopped::Reason::cancelled, ""}, formula, run.budget).bounds().value();
    EXPECT_LT(bounds.log10_upper, 1e-9) << seed;
    EXPECT_GE(bounds.log10_upper, truth) << seed;
  }
}

TEST(Prospect, FollowsTheNearestEnd) {
  Standing now;
  now.spent = 10e9;
  now.accounts = {{1}, {1}, {1, 5e9, 30e9}, {1, 1e9, 1e15}};
  EXPECT_EQ(prospect_text(prospect_of(now, HUGE_VAL, 1e-9), 0), "25% done, 10 s to 15 min left");
  now.until_tables = 0;
  EXPECT_EQ(prospect_text(prospect_of(now, 30e9, 1e-9), 0), "25% done, 10 s to 60 s left");
  now.accounts.resize(2);
  EXPECT_EQ(prospect_text(prospect_of(now, 1e30, 1e-9), 0), "0% done, no end in sight");
  EXPECT_EQ(prospect_text(prospect_on_tables(40e9, 1), 10.1), "25% done, 10 s to 70 s left");
  Prospect of_pieces = prospect_of_pieces(0.25, 0.5, 30);
  of_pieces.components_after = 2;
  EXPECT_EQ(prospect_text(of_pieces, 0), "50% of 1 part in 3 done, 20 s to 30 min left");
}

}  // namespace sumout::testing::stopped_count_test
