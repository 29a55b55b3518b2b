#include "simplify/simplifier.hpp"

#include <cmath>
#include <map>

#include "simplify/support.hpp"
#include "simplify/techniques.hpp"
#include "support/cases.hpp"

namespace sumout::testing::simplifier_test {

template <class Visit>
void for_each_model(const Formula& formula, Visit visit) {
  std::vector<bool> values(formula.variables());
  for (std::uint64_t bits = 0; bits >> formula.variables() == 0; ++bits) {
    for (Var var = 0; var < formula.variables(); ++var) values[var] = (bits >> var & 1) != 0;
    if (is_model(formula, values)) visit(values);
  }
}

// The count stays, and the implied clauses are implied. Unless only the count is wanted, every model can be undone into
// one of the original.
void check(const Case& problem, const Reduction& reduction) {
  ASSERT_TRUE(problem.agrees(enumerate(reduction.formula), {}));
  Formula implied(reduction.formula.variables());
  implied.clauses = reduction.implied;
  Random random(1);
  for_each_model(reduction.formula, [&](const std::vector<bool>& values) {
    ASSERT_TRUE(is_model(implied, values)) << describe(problem.formula);
    if (reduction.may_change_weights) return;
    std::vector<State> model(problem.formula.variables());
    for (const Var var : reduction.undo.free_variables()) model[var] = random.coin();
    for (Var var = 0; var < values.size(); ++var) model[reduction.original[var]] = values[var];
    reduction.undo.repair(model);
    ASSERT_TRUE(is_model(problem.formula, {model.begin(), model.end()})) << describe(problem.formula);
  });
}

TEST(Simplifier, EachTechniqueAloneKeepsTheCount) {
  Unlimited run;
  for (const Technique& technique : techniques()) {
    SCOPED_TRACE(technique.name);
    int changes = 0;
    for (const Case& problem : mixed_cases()) {
      Reduction reduction(problem.formula, run.ticks);
      if (reduction.formula.variables() == 0) continue;
      if (!technique.apply(reduction, run.ticks)) {
        reduction.may_change_weights = true;
        if (!technique.apply(reduction, run.ticks)) continue;
      }
      ++changes;
      reduction.settle(run.ticks);
      ASSERT_NO_FATAL_FAILURE(check(problem, reduction));
    }
    EXPECT_GT(changes, 0);
  }
}

TEST(Simplifier, TechniquesInAnyOrderAndCutShortKeepTheCount) {
  Unlimited run;
  Random random(2);
  for (const Case& problem : mixed_cases()) {
    for (const bool may_change_weights : {false, true}) {
      Reduction reduction(problem.formula, run.ticks);
      reduction.may_change_weights = may_change_weights;
      for (int turn = 0; turn < 12 && reduction.formula.variables() != 0; ++turn) {
        Ticks ticks(run.budget, std::exp2(8 + 16 * random.uniform()));
        if (techniques()[random.below(techniques().size())].apply(reduction, ticks)) reduction.settle(run.ticks);
      }
      ASSERT_NO_FATAL_FAILURE(check(problem, reduction));
    }
  }
}

TEST(Simplifier, AllTogetherKeepTheCount) {
  Unlimited run;
  for (const Case& problem : mixed_cases()) {
    Simplifier simplifier(Reduction(problem.formula, run.ticks));
    simplifier.run(run.ticks);
    ASSERT_TRUE(simplifier.is_finished());
    ASSERT_NO_FATAL_FAILURE(check(problem, simplifier.reduction()));
  }
}

TEST(Simplifier, LeewayRemovesMoreAndKeepsTheCount) {
  Unlimited run;
  int smaller = 0;
  for (const Case& problem : mixed_cases()) {
    Simplifier strict(Reduction(problem.formula, run.ticks));
    strict.run(run.ticks);
    const Simplifier loose = strict.with_leeway({8, 1000, true}, run.ticks);
    smaller += loose.reduction().formula.variables() < strict.reduction().formula.variables() ? 1 : 0;
    ASSERT_NO_FATAL_FAILURE(check(problem, loose.reduction()));
  }
  EXPECT_GT(smaller, 0);
}

// The clauses come from the input's models, after the simplifier may have let in others.
TEST(Simplifier, LearntClausesKeepTheCount) {
  Unlimited run;
  Random random(3);
  int smaller = 0;
  for (const Case& problem : mixed_cases()) {
    const Var variables = problem.formula.variables();
    if (variables == 0) continue;
    Lists<Lit> implied;
    for (int trial = 0; trial < 6; ++trial) {
      const Lit a{random.below(2 * std::size_t{variables})};
      const Lit b = trial % 2 == 0 ? a : Lit{random.below(2 * std::size_t{variables})};
      bool holds = a == b || a.var() != b.var();
      for_each_model(problem.formula, [&](const std::vector<bool>& values) {
        holds = holds && (values[a.var()] == a.positive() || values[b.var()] == b.positive());
      });
      if (holds) a == b ? implied.add({a}) : implied.add({a, b});
    }
    Simplifier simplifier(Reduction(problem.formula, run.ticks));
    Ticks few(run.budget, std::exp2(8 + 10 * random.uniform()));
    simplifier.run(few);
    const Var before = simplifier.reduction().formula.variables();
    simplifier.learn(implied, run.ticks);
    smaller += simplifier.reduction().formula.variables() < before ? 1 : 0;
    ASSERT_NO_FATAL_FAILURE(check(problem, simplifier.reduction()));
    simplifier.run(run.ticks);
    ASSERT_NO_FATAL_FAILURE(check(problem, simplifier.reduction()));
  }
  EXPECT_GT(smaller, 10);
}

// Two copies of a gate with different weights: nothing resolves them away, and they share no clause.
TEST(Simplifier, StrangersMergeOnlyWithLeeway) {
  Unlimited run;
  Formula formula;
  const Lit a = Lit::of(formula.add_variable(Quantifier::summed, 2, 3));
  const Lit b = Lit::of(formula.add_variable(Quantifier::summed, 5, 7));
  for (const int weight : {11, 13}) {
    const Lit out = Lit::of(formula.add_variable(Quantifier::summed, weight, 1));
    formula.clauses.add({~a, ~b, out});
    formula.clauses.add({a, ~out});
    formula.clauses.add({b, ~out});
  }
  Reduction reduction(formula, run.ticks);
  EXPECT_FALSE(sweep(reduction, run.ticks));
  reduction.leeway.merges_strangers = true;
  ASSERT_TRUE(sweep(reduction, run.ticks));
  reduction.settle(run.ticks);
  ASSERT_TRUE(merge_equivalent(reduction, run.ticks));
  reduction.settle(run.ticks);
  EXPECT_EQ(reduction.formula.variables(), 3);
  EXPECT_EQ(exact_text(enumerate(reduction.formula)), "1480");
}

// With one conflict for a question, most go on to CaDiCaL. Turns are cut short, and each goes on from the last.
TEST(Simplifier, ResumedSweepsFindTheWholeBackbone) {
  constexpr Var kVariables = 80;
  Options options;
  options.tune = "oracle_conflicts=1";
  Budget budget(options);
  Ticks unlimited(budget);
  Random random(4);
  std::size_t fixed = 0;
  for (int trial = 0; trial < 20; ++trial) {
    Formula formula(kVariables);
    while (formula.clauses.size() < 4.2 * kVariables) {
      for (int i = 0; i < 3; ++i) formula.clauses.push(Lit::of(random.below(kVariables), random.coin()));
      formula.clauses.close();
    }
    if (!is_satisfiable(formula, budget)) continue;
    Reduction reduction(formula, unlimited);
    bool is_done = false;
    for (double most = 1e4; !is_done && reduction.formula.variables() != 0; most *= 1.5) {
      Ticks ticks(budget, most);
      if (sweep(reduction, ticks)) reduction.settle(unlimited);
      is_done = ticks.was_enough();
    }
    Sat sat(formula, unlimited);
    const std::vector<Lit> leaders = reduction.undo.leaders(kVariables);
    for (Var var = 0; var < kVariables; ++var) {
      for (const bool value : {false, true}) {
        const bool is_forced = sat.solve(std::array{Lit::of(var, !value)}) == Sat::Answer::no;
        ASSERT_EQ(leaders[var] == Lit::of(kVariables, value), is_forced);
        fixed += is_forced ? 1 : 0;
      }
    }
  }
  EXPECT_GT(fixed, 100);
}

// No two models agree on the support and differ in a defined variable.
void check_support(const Formula& formula) {
  std::map<std::vector<bool>, std::vector<bool>> shown_by_support;
  for_each_model(formula, [&](std::vector<bool> shown) {
    std::vector<bool> support;
    for (Var var = 0; var < formula.variables(); ++var) {
      if (formula.is_hidden(var)) shown[var] = false;
      if (!formula.is_defined[var]) support.push_back(shown[var]);
    }
    ASSERT_EQ(shown_by_support.try_emplace(support, shown).first->second, shown) << describe(formula);
  });
}

TEST(Simplifier, TheSupportFixesTheDefinedVariablesAfterEveryTurn) {
  Unlimited run;
  int shown = 0;
  int later_finds = 0;
  for (const Case& problem : mixed_cases()) {
    const auto formula = std::make_shared<const Formula>(Reduction(problem.formula, run.ticks).formula);
    if (formula->variables() == 0) continue;
    SupportFinder finder(formula, {});
    for (double most = 1; !finder.is_finished(); most *= 1.5) {
      Ticks ticks(run.budget, most);
      if (!finder.run(ticks)) continue;
      later_finds += most > 1 ? 1 : 0;
      ASSERT_NO_FATAL_FAILURE(check_support(finder.result()));
    }
    shown += finder.result().quantifiers != formula->quantifiers ? 1 : 0;
    ASSERT_TRUE(problem.agrees(enumerate(finder.result()), {}));
  }
  EXPECT_GT(shown, 10);
  EXPECT_GT(later_finds, 10);
}

// Propagation cannot see that these XORs add up to x0 = 1.
TEST(Simplifier, GaussianEliminationFindsUnits) {
  Unlimited run;
  Formula formula(5);
  formula.xors.add({Lit::of(0), Lit::of(1), Lit::of(2), Lit::of(3)});
  formula.xors.add({~Lit::of(1), Lit::of(2), Lit::of(3)});
  formula.clauses.add({Lit::of(1), Lit::of(4)});
  Reduction reduction(formula, run.ticks);
  ASSERT_TRUE(solve_xors(reduction, run.ticks));
  reduction.settle(run.ticks);
  EXPECT_EQ(reduction.original, (std::vector<Var>{1, 2, 3, 4}));
}

// A chain of gates that nothing observes leaves only the sum of its inputs' weights.
TEST(Simplifier, RemovesWhatNoEvidenceDependsOn) {
  Unlimited run;
  Formula formula;
  Lit so_far = Lit::of(formula.add_variable(Quantifier::summed, 2, 3));
  for (int gate = 0; gate < 20; ++gate) {
    const Lit input = Lit::of(formula.add_variable(Quantifier::summed, 2, 3));
    const Lit output = Lit::of(formula.add_variable(Quantifier::summed));
    formula.clauses.add({~so_far, output});
    formula.clauses.add({~input, output});
    formula.clauses.add({so_far, input, ~output});
    so_far = output;
  }
  Simplifier simplifier(Reduction(formula, run.ticks));
  simplifier.run(run.ticks);
  EXPECT_EQ(simplifier.reduction().formula.variables(), 0);
  EXPECT_EQ(exact_text(enumerate(simplifier.reduction().formula)), "476837158203125");
}

}  // namespace sumout::testing::simplifier_test
