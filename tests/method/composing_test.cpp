// Formulas that are all gates, which the general tests of the methods seldom draw.
#include <gtest/gtest.h>

#include "method/diagrams/modules.hpp"
#include "simplify/reduction.hpp"
#include "support/methods.hpp"
#include "support/random_tester.hpp"

namespace sumout {
extern const Method kComposing;
}  // namespace sumout

namespace sumout::testing::composing_test {

constexpr const char* kAnyFormula = "constraints_for_a_gate=1000,ticks_before_other_orders=1";

// Mostly a tree, so that it has modules. Its last gate is true.
Formula random_circuit(Random& random, Var inputs, Var gates) {
  Formula formula = random_formula(random, {inputs, static_cast<WeightKind>(random.below(4)), random.below(4) == 0});
  formula.clauses.clear();
  formula.xors.clear();
  const Quantifier of_gates = has_hidden(formula) || random.coin() ? Quantifier::existential : Quantifier::summed;
  Var unused = 0;
  const auto operand = [&] {
    return Lit::of(unused < formula.variables() && random.below(4) != 0 ? unused++ : random.below(formula.variables()),
                   random.coin());
  };
  while (formula.variables() < inputs + gates) {
    const std::array operands{operand(), operand(), operand()};
    const Lit gate = Lit::of(formula.add_variable(of_gates), random.coin());
    if (const std::uint32_t kind = random.below(6); kind == 0) {
      formula.xors.add({gate, operands[0], operands[1]});
    } else if (kind == 1) {
      Linear vote = Linear::at_least(operands, 2);
      vote.reify(gate);
      formula.linears.add(std::move(vote));
    } else {
      for (const Lit lit : operands) formula.clauses.add({~gate, lit});
      formula.clauses.add({gate, ~operands[0], ~operands[1], ~operands[2]});
    }
  }
  formula.clauses.add({Lit::of(formula.variables() - 1, random.coin()), operand()});
  return formula;
}

TEST(Composing, CountsCircuitsAsEnumerationDoes) {
  int with_modules = 0;
  for (const std::uint64_t seed : seeds(rounds(300))) {
    Random random(seed);
    Unlimited run(kAnyFormula);
    Formula formula = Reduction(random_circuit(random, 5 + random.below(4), 2 + random.below(4)), run.ticks).formula;
    formula.scale.clear();
    if (formula.variables() == 0) continue;
    const Context context = run.context();
    const std::unique_ptr<sumout::Run> attempt = started(kComposing, formula, context);
    ASSERT_NE(attempt, nullptr);
    while (true) {
      if (Ticks ticks(run.budget, 500); attempt->take_turn(ticks)) break;
    }
    ASSERT_EQ(attempt->count().count.value, enumerate(formula)) << describe(formula);
    const Netlist netlist = netlist_of(formula, std::vector(formula.variables(), true), run.ticks).value();
    with_modules +=
        std::ranges::count(Modules(netlist, std::vector(formula.variables(), false), run.ticks).is_module, true) > 1
            ? 1
            : 0;
  }
  EXPECT_GT(with_modules, rounds(100));
}

TEST(Composing, AgreesWithTheTablesOnLargerCircuits) {
  for (const std::uint64_t seed : seeds(rounds(60))) {
    Random random(seed);
    Unlimited run(kAnyFormula);
    Formula formula = Reduction(random_circuit(random, 24, 16), run.ticks).formula;
    formula.scale.clear();
    if (formula.variables() == 0) continue;
    const Context context = run.context();
    const std::unique_ptr<sumout::Run> attempt = started(kComposing, formula, context);
    while (!attempt->take_turn(run.ticks)) continue;
    Unlimited other("composing=0");
    ASSERT_EQ(attempt->count().count.value, count_formula(formula, other.context()).count.value) << describe(formula);
  }
}

}  // namespace sumout::testing::composing_test
