// Formulas on which each decision of a search repeats nearly all of the last one's work.
#include <gtest/gtest.h>

#include "check/checker.hpp"
#include "front/reading.hpp"
#include "number/parse.hpp"
#include "query/circuits.hpp"
#include "schedule/proving.hpp"
#include "support/problems.hpp"

namespace sumout::testing::size_test {

// The literals are renamed and negated at random, so that their numbers tell nothing.
class Maker {
 public:
  explicit Maker(Var variables) : formula(variables) {
    Random random(variables);
    for (Var var = 0; var < variables; ++var) {
      literals_.push_back(Lit::of(var, random.coin()));
      std::swap(literals_.back(), literals_[random.below(var + 1)]);
    }
  }

  Lit operator[](Var index) const { return literals_[index]; }
  void add_clause(Var first, Var end, bool negated = false) {
    for (Var index = first; index < end; ++index) formula.clauses.push(literals_[index] ^ negated);
    formula.clauses.close();
  }

  Formula formula;

 private:
  std::vector<Lit> literals_;
};

Formula one_clause(Var size) {
  Maker x(size);
  x.add_clause(0, size);
  return x.formula;
}

Formula not_all_equal(Var size) {
  Maker x(size);
  x.add_clause(0, size);
  x.add_clause(0, size, true);
  return x.formula;
}

// Each literal of the clause implies one of its own.
Formula clause_with_tails(Var size) {
  Maker x(2 * size);
  x.add_clause(0, size);
  for (Var i = 0; i < size; ++i) x.formula.clauses.add({~x[i], x[size + i]});
  return x.formula;
}

Formula chain(Var size) {
  Maker x(size);
  for (Var i = 0; i + 1 < size; ++i) x.formula.clauses.add({~x[i], x[i + 1]});
  return x.formula;
}

Formula chain_with_hidden_links(Var size) {
  Formula formula = chain(size);
  for (Var var = 0; var < size; var += 3) formula.quantifiers[var] = Quantifier::existential;
  return formula;
}

// Each implication holds only if the last variable does.
Formula guarded_chain(Var size) {
  Maker x(size + 1);
  for (Var i = 0; i + 1 < size; ++i) x.formula.clauses.add({~x[size], ~x[i], x[i + 1]});
  return x.formula;
}

constexpr Formula (*kFamilies[])(Var) = {one_clause, not_all_equal,           clause_with_tails,
                                         chain,      chain_with_hidden_links, guarded_chain};

// In words, since the numbers get longer too. Four times the size would give 16 times the words if that were quadratic.
void expect_linear(const std::function<std::string(const Formula&)>& text_of) {
  constexpr Var kSize = 300;
  for (int number = 0; const auto family : kFamilies) {
    SCOPED_TRACE(number++);
    const auto words = [&](Var size) { return std::ranges::count(text_of(family(size)), ' '); };
    EXPECT_LT(words(4 * kSize), 5 * words(kSize));
  }
}

Number models_of(const Formula& formula) { return parse_number(count(to_problem(formula)).count); }

TEST(Size, OfACircuitIsLinear) {
  for (const NnfDialect dialect : {NnfDialect::d4, NnfDialect::c2d}) {
    expect_linear([&](const Formula& formula) {
      Options options;
      options.engine = dialect == NnfDialect::d4 ? Engine::automatic : Engine::search;
      std::string text;
      stream_circuit(to_problem(formula), dialect, options, [&](std::string_view more) { text += more; });
      EXPECT_EQ(parse_number(count(parse_problem(text, "f.nnf")).count), models_of(formula));
      return text;
    });
  }
}

TEST(Size, OfAProofIsLinear) {
  expect_linear([](const Formula& formula) {
    Unlimited run;
    std::string text;
    compile_with_proof(
        formula, [&](std::string_view more) { text += more; }, run.options, run.budget);
    EXPECT_EQ(checking::check_proof(formula, open_memory(text), "p", 0, run.budget).count, models_of(formula));
    return text;
  });
}

}  // namespace sumout::testing::size_test
