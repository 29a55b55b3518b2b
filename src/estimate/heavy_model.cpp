#include "estimate/heavy_model.hpp"

#include "control/shortage.hpp"
#include "method/branching/branch_and_bound.hpp"

namespace sumout {

// It runs branch and bound alone, since the other methods have already failed on this formula and give no bound.
HeavyModel find_heavy_model(const OrderedFormula& ordered, double harmless, double seconds, const Context& context) {
  HeavyModel heavy{{}, ordered.constant};
  for (const double odds : ordered.odds) heavy.upper_bound += std::max(odds, 0.0);
  if (heavy.upper_bound <= harmless) return heavy;

  const Context heaviest{.options = context.options,
                         .arithmetic = {Arithmetic::kDouble, true},
                         .budget = context.budget,
                         .purpose = Purpose::heaviest};
  Ticks ticks(context.budget);
  std::optional<maximising::BranchAndBound> search;
  bool is_proven = false;
  const auto take_turns = [&] {
    while (!is_proven && search->upper_bound() > harmless) is_proven = search->take_turn(ticks);
  };
  finishes_within(seconds, context.budget, [&] {
    // With all variables shown, an assignment is a whole model.
    const auto formula = std::make_shared<Formula>(ordered.formula);
    std::ranges::fill(formula->quantifiers, Quantifier::summed);
    search.emplace(formula, nullptr, heaviest, ticks);
    take_turns();
  });
  if (!search) return heavy;
  // Where single models matter, a heavier one gains more than further samples would.
  if (search->best_weight() > harmless) finishes_within(seconds, context.budget, take_turns);
  heavy.upper_bound = is_proven ? search->best_weight() : std::min(heavy.upper_bound, search->upper_bound());
  if (!search->best().empty())
    heavy.values.assign(search->best().begin(), search->best().begin() + ordered.variables());
  return heavy;
}

}  // namespace sumout
