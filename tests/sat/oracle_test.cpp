#include "sat/oracle.hpp"

#include "simplify/models.hpp"
#include "support/cases.hpp"

namespace sumout::testing::oracle_test {

std::vector<Lit> random_literals(std::size_t count, Var variables, Random& random) {
  std::vector<Lit> literals;
  while (literals.size() < count) {
    const Var var = random.below(variables);
    if (std::ranges::count(literals, var, &Lit::var) == 0) literals.push_back(Lit::of(var, random.coin()));
  }
  return literals;
}

// Near the threshold, so that questions take conflicts and go either way.
Formula random_formula(Var variables, Random& random) {
  Formula formula(variables);
  while (formula.clauses.size() < 3.6 * variables)
    formula.clauses.add(random_literals(random.below(40) == 0 ? 2 : 3, variables, random));
  for (int parity = 0; parity < 3; ++parity) formula.xors.add(random_literals(3 + random.below(3), variables, random));
  return formula;
}

std::unique_ptr<Oracle> oracle_for(const Formula& formula, Ticks& ticks, Var calls_with_clauses = 0) {
  Notes notes;
  notes.variables.resize(formula.variables());
  if (find_model(formula, notes, ticks) != Sat::Answer::yes) return nullptr;
  return Oracle::make(formula.clauses, formula.xors, noted_model(notes), ticks, calls_with_clauses);
}

TEST(Oracle, GivesModelsAndCoresThatCadicalAgreesWith) {
  Unlimited run;
  Random random(1);
  std::array<int, 3> answers{};
  for (Var variables = 20; variables <= 140; variables += 8) {
    const Formula formula = random_formula(variables, random);
    const std::unique_ptr<Oracle> oracle = oracle_for(formula, run.ticks);
    Sat sat(formula, run.ticks);
    for (int question = 0; oracle && question < 150; ++question) {
      const std::vector<Lit> assumptions = random_literals(1 + random.below(6), variables, random);
      const Sat::Answer answer = oracle->solve(assumptions, question % 5 == 0 ? 2 : 1e9, run.ticks);
      ++answers[static_cast<std::size_t>(answer)];
      if (answer == Sat::Answer::no) {
        for (const Lit lit : oracle->core()) ASSERT_EQ(std::ranges::count(assumptions, lit), 1);
        ASSERT_EQ(sat.solve(oracle->core()), Sat::Answer::no);
      }
      if (answer != Sat::Answer::yes) continue;
      oracle->adopt();
      std::vector<bool> values(variables);
      for (Var var = 0; var < variables; ++var) values[var] = oracle->kept(var).positive();
      ASSERT_TRUE(is_model(formula, values));
      for (const Lit lit : assumptions) ASSERT_EQ(oracle->kept(lit.var()), lit);
    }
  }
  for (const int count : answers) EXPECT_GT(count, 50);
}

TEST(Oracle, FurtherClausesHoldForOneQuestion) {
  constexpr Var kQuestions = 60;
  Unlimited run;
  Random random(2);
  int refuted = 0;
  for (Var variables = 20; variables <= 80; variables += 6) {
    const Formula formula = random_formula(variables, random);
    const std::unique_ptr<Oracle> oracle = oracle_for(formula, run.ticks, kQuestions);
    for (Var question = 0; oracle && question < kQuestions; ++question) {
      Lists<Lit> further;
      while (further.size() < 6) further.add(random_literals(1 + random.below(3), variables, random));
      Formula both = formula;
      both.clauses.append(further);
      const Sat::Answer answer = oracle->solve_with(further, 1e9, run.ticks);
      ASSERT_EQ(answer, Sat(both, run.ticks).solve({}));
      refuted += answer == Sat::Answer::no ? 1 : 0;
    }
  }
  EXPECT_GT(refuted, 20);
}

TEST(Oracle, DropsJustTheClausesThatTheRemainingOnesImply) {
  Unlimited run;
  Random random(3);
  int dropped = 0;
  for (Var variables = 20; variables <= 90; variables += 10) {
    const Formula formula = random_formula(variables, random);
    const std::unique_ptr<Oracle> oracle = oracle_for(formula, run.ticks);
    Lists<Lit> kept;
    for (std::uint32_t index = 0; oracle && index < formula.clauses.size(); ++index) {
      Formula others = formula;
      others.clauses = kept;
      for (std::uint32_t later = index + 1; later < formula.clauses.size(); ++later)
        others.clauses.add(formula.clauses[later]);
      for (const Lit lit : formula.clauses[index]) others.clauses.add({~lit});
      const bool is_implied = !is_satisfiable(others, run.budget);
      ASSERT_EQ(oracle->drop_if_implied(index, 1e9, run.ticks), is_implied ? Sat::Answer::yes : Sat::Answer::no);
      is_implied ? void(++dropped) : kept.add(formula.clauses[index]);
    }
  }
  EXPECT_GT(dropped, 50);
}

}  // namespace sumout::testing::oracle_test
