#include "relax/ordered_formula.hpp"

#include "plan/chains.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

bool suits_chains(const Formula& formula) {
  std::size_t links = 0;
  for (const std::span<const Lit> clause : formula.clauses)
    links += clause.size() > MiniBuckets::kLongestClause ? clause.size() - 2 : 0;
  return links <= formula.variables();
}

}  // namespace

OrderedFormula::OrderedFormula(const Formula& given, const Lists<Lit>& given_implied, const Ordering& order,
                               bool defined_first) {
  assert(given.factors() == given.clauses_and_xors() && order.size() == given.variables());
  std::vector<std::uint32_t> place = places(order);
  Formula chained =
      without_xors(suits_chains(given) ? with_chains(given, MiniBuckets::kLongestClause, place) : given, place);
  place_links(chained, place);
  if (chained.variables() == 0) place.push_back(chained.add_variable(Quantifier::existential));

  constexpr int kFree = 2;
  const auto group_of = [&](Var var) {
    if (chained.is_hidden(var)) return 0;
    const bool is_defined = var >= given.variables() || (!given.is_defined.empty() && given.is_defined[var]);
    return defined_first && is_defined ? 1 : kFree;
  };
  old_variables = numbers_below(chained.variables());
  std::ranges::stable_sort(old_variables, {}, [&](Var var) { return std::pair(group_of(var), place[var]); });
  Formula renamed;
  for (const Var var : old_variables) {
    renamed.add_variable(chained.quantifiers[var], chained.weight(Lit::of(var)), chained.weight(~Lit::of(var)));
    first_free += group_of(var) == kFree ? 0 : 1;
  }
  const std::vector<Var> name = places(old_variables);
  renamed.clauses = renumbered(chained.clauses, name);
  LogModel::operator=(LogModel(renamed));
  implied = renumbered(given_implied, name);
}

}  // namespace sumout
