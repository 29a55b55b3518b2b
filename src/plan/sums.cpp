#include "plan/sums.hpp"

#include "formula/adders.hpp"
#include "formula/running_sum.hpp"

namespace sumout {
namespace {

// An automaton with so few moves for each state of a term is worth a try, whatever was predicted.
constexpr double kFewMoves = 32;

bool is_on_literals(const Formula& formula, const Linear& linear) {
  return std::ranges::all_of(linear.literals, [&](Lit lit) { return formula.states(lit.var()) == 2; });
}

RunningSum running_sum(const Formula& formula, const Linear& linear, std::span<const std::uint32_t> place) {
  return {formula, linear,
          [&](Var var) { return -(std::int64_t{rank_of(formula.quantifiers[var])} << 32) - place[var]; }};
}

// Each factor that defines a new variable has some old one, or else only variables that were defined before it. The new
// variable goes just before the first old one to be removed, which was read last.
void place_new_variables(const Formula& formula, std::vector<std::int64_t>& key) {
  const auto old = static_cast<Var>(key.size());
  key.resize(formula.variables(), INT64_MAX);
  for (std::uint32_t factor = 0; factor < formula.factors(); ++factor) {
    const std::span<const Lit> scope = formula.factor(factor);
    if (scope.empty()) continue;
    const Var last = std::ranges::max(scope).var();
    if (last < old || key[last] != INT64_MAX) continue;
    for (const Lit lit : scope) key[last] = std::min(key[last], key[lit.var()] & ~std::int64_t{1});
  }
}

}  // namespace

Summed with_running_sums(const Formula& formula, std::span<const std::uint32_t> place, double moves, Ticks& ticks) {
  constexpr std::size_t kTicksForATerm = 1000;
  Summed summed{formula, {}};
  Formula& result = summed.formula;
  result.is_defined.clear();
  for (Linear linear : std::exchange(result.linears, {})) {
    ticks.spend(kTicksForATerm * linear.literals.size());
    const bool is_boolean = is_on_literals(formula, linear);
    if (is_boolean) linear = normal_form(std::move(linear));
    const RunningSum sum = running_sum(formula, linear, place);
    const double wanted = sum.most_moves();
    const double few = kFewMoves * static_cast<double>(linear.coefficients.size() + 1);
    const bool is_affordable = wanted <= std::max(moves, few);
    moves -= is_affordable && wanted > few ? wanted : 0;
    if (const std::optional<Automaton> automaton = sum.automaton(is_affordable ? 4 * wanted : few, ticks)) {
      automaton->add_as_chain(result);
      summed.moves_wanted += is_affordable && wanted > few ? wanted : 0;
      continue;
    }
    summed.moves_wanted += wanted;
    is_boolean ? add_as_adders(linear, place, result, ticks.budget()) : result.linears.add(std::move(linear));
  }
  result.links += result.variables() - formula.variables();
  std::vector<std::int64_t> key(formula.variables());
  for (Var var = 0; var < key.size(); ++var) key[var] = 2 * std::int64_t{place[var]} + 1;
  place_new_variables(result, key);
  summed.sweep = numbers_below(result.variables());
  std::ranges::stable_sort(summed.sweep, {}, [&](Var var) { return key[var]; });
  return summed;
}

// Pairs propagate best, and show a one-hot group to the methods that look for one. An automaton of many states takes
// far more clauses than adders do.
Formula without_linears(Formula formula, Budget& budget) {
  constexpr std::size_t kMostInPairs = 64;
  constexpr std::uint32_t kMostStates = 4;
  assert(formula.is_boolean());
  Ticks ticks(budget);
  const std::vector<std::uint32_t> place = numbers_below(formula.linears.empty() ? 0 : formula.variables());
  for (const Linear& given : std::exchange(formula.linears, {})) {
    const Linear linear = normal_form(given);
    if (add_as_few_clauses(linear, formula.clauses)) continue;
    if (const std::vector<Lit> group = exclusive_literals(linear); !group.empty() && group.size() <= kMostInPairs) {
      if (is_exactly_one(linear)) formula.clauses.add(group);
      for (std::size_t i = 1; i < group.size(); ++i) {
        for (const Lit earlier : std::span(group).first(i)) formula.clauses.add({~earlier, ~group[i]});
      }
      continue;
    }
    const std::optional<Automaton> automaton =
        running_sum(formula, linear, place).automaton(kFewMoves * static_cast<double>(linear.literals.size()), ticks);
    automaton && automaton->width() <= kMostStates ? automaton->add_as_clauses(formula)
                                                   : add_as_adders(linear, place, formula, budget);
  }
  while (!formula.is_defined.empty() && formula.is_defined.size() < formula.variables())
    formula.is_defined.push_back(!formula.is_hidden(static_cast<Var>(formula.is_defined.size())));
  return formula;
}

}  // namespace sumout
