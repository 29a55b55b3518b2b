// The sizes of diagrams. tests/run checks their values.
#include <set>

#include "diagram/join.hpp"
#include "number/big.hpp"
#include "plan/graph.hpp"
#include "support/cases.hpp"

namespace sumout::testing::diagram_test {

constexpr Var kKept = 7;

// Sums out all variables but the first few, one at a time.
diagram::Diagram partial_sum(diagram::Diagrams& engine, Ticks& ticks) {
  const Formula& formula = engine.formula();
  diagram::Diagram result =
      diagram::Join(engine, numbers_below(formula.factors()), {}, {}, ticks, true).resume(ticks).value();
  for (Var var = kKept; var < formula.variables(); ++var)
    result = diagram::Join(engine, {}, {result}, std::array{var}, ticks, true).resume(ticks).value();
  return result;
}

// The inner nodes of the diagram with numbers at its leaves, where the highest bit of a row's index is the top
// variable.
std::size_t algebraic_nodes(const std::vector<Number>& rows) {
  std::set<std::vector<Number>> nodes;
  for (std::ptrdiff_t half = 1; half < std::ssize(rows); half *= 2) {
    for (auto first = rows.begin(); first != rows.end(); first += 2 * half) {
      if (!std::equal(first, first + half, first + half)) nodes.emplace(first, first + 2 * half);
    }
  }
  return nodes.size();
}

TEST(DiagramSizes, AreThoseOfExactArithmeticUnderShortDecimals) {
  Unlimited run;
  std::size_t all_nodes = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    Formula formula(16);
    const auto any_literal = [&] { return Lit{random.below(2 * formula.variables())}; };
    for (int i = 0; i < 12; ++i) formula.clauses.add({any_literal(), any_literal(), any_literal()});
    for (Var var = kKept; var < formula.variables(); ++var) {
      const Number chance = Number(std::array{0, 1, 1, 3, 5, 7, 9}[random.below(7)]) / 10;
      formula.weights[Lit::of(var).code] = chance;
      formula.weights[(~Lit::of(var)).code] = 1 - chance;
    }
    Ordering order = numbers_below(formula.variables());
    random.shuffle(order);
    const Weights integers(formula, {});
    const Weights floats(formula, {Arithmetic::kDouble});
    diagram::Diagrams exactly(formula, integers, order, run.budget);
    diagram::Diagrams roughly(formula, floats, order, run.budget);
    const diagram::Diagram exact = partial_sum(exactly, run.ticks);
    const std::size_t size = partial_sum(roughly, run.ticks).size();
    std::erase_if(order, [](Var var) { return var >= kKept; });
    std::ranges::reverse(order);
    ASSERT_EQ(size, exact.size()) << describe(formula);
    ASSERT_LE(size - 2, algebraic_nodes(exactly.to_rows(exact, order))) << describe(formula);
    all_nodes += size;
  }
  EXPECT_GT(all_nodes, 5000);
}

}  // namespace sumout::testing::diagram_test
