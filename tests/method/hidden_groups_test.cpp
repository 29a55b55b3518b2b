#include "method/groups/hidden_groups.hpp"

#include "method/solve.hpp"
#include "support/cases.hpp"

namespace sumout::testing::hidden_groups_test {

Number searched(Formula formula) {
  Unlimited run;
  run.options.engine = Engine::search;
  return count_formula(std::move(formula), run.context()).count.value;
}

TEST(HiddenGroups, ReplacingThemKeepsTheCount) {
  int with_states = 0;
  int partly = 0;
  for (std::uint64_t seed = 0; seed < 900; ++seed) {
    Random random(seed);
    const auto weights = static_cast<WeightKind>(seed % 4);
    const Formula formula = random_formula(random, {6 + random.below(7), weights, true, true, true, random.below(5)});
    Unlimited run(seed % 3 == 0 ? "widest_automaton=2" : seed % 3 == 1 ? "group_diagram_nodes=60" : "");
    GroupReplacer replacer(formula, run.ticks);
    for (bool is_finished = false; !is_finished;) {
      Ticks turn(run.budget, 1);
      is_finished = replacer.resume(turn);
    }
    const std::optional<Formula> replaced = replacer.take_result();
    if (!replaced) continue;
    ASSERT_EQ(searched(*replaced), enumerate(formula)) << describe(formula);
    with_states += replaced->variables() > formula.variables() ? 1 : 0;
    const auto is_hidden = [&](Lit lit) { return replaced->is_hidden(lit.var()); };
    partly += std::ranges::any_of(replaced->clauses.items(), is_hidden) ? 1 : 0;
  }
  EXPECT_GT(with_states, 30);
  EXPECT_GT(partly, 0);
}

// Two words differ in some bit, which hidden variables choose. Any plan for that has both words in one step.
TEST(HiddenGroups, ARunCountsAWideComparison) {
  constexpr Var kBits = 30;
  Formula formula(2 * kBits);
  std::vector<Lit> choices;
  for (Var bit = 0; bit < kBits; ++bit) {
    const Lit differs = choices.emplace_back(Lit::of(formula.add_variable(Quantifier::existential)));
    for (const bool value : {false, true})
      formula.clauses.add({~differs, Lit::of(bit, value), Lit::of(kBits + bit, value)});
  }
  formula.clauses.add(choices);
  Unlimited run("gates=0,defined_variables=0,ticks_before_enumerating=1");
  Context context = run.context();
  context.barred = MethodNames("diagram");
  const Counted counted = count_formula(formula, context);
  EXPECT_EQ(counted.count.value, Number((std::int64_t{1} << 2 * kBits) - (std::int64_t{1} << kBits)));
  EXPECT_TRUE(counted.methods.has("groups")) << counted.methods.text();
}

}  // namespace sumout::testing::hidden_groups_test
