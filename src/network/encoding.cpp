#include "network/encoding.hpp"

#include <algorithm>

namespace sumout {
namespace {

constexpr std::size_t kMostInPairs = 12;

// Exactly one of the literals is true. Many get a ladder of defined variables in place of a clause for each pair.
void add_exactly_one(Formula& formula, std::span<const Lit> literals) {
  formula.clauses.add(literals);
  if (literals.size() <= kMostInPairs) {
    for (std::size_t i = 1; i < literals.size(); ++i) {
      for (const Lit earlier : literals.first(i)) formula.clauses.add({~earlier, ~literals[i]});
    }
    return;
  }
  Lit any_so_far = literals[0];
  for (const Lit lit : literals.subspan(1)) {
    const Lit any = Lit::of(formula.add_variable(formula.quantifiers[lit.var()]));
    formula.clauses.add({~any_so_far, ~lit});
    formula.clauses.add({~any_so_far, any});
    formula.clauses.add({~lit, any});
    formula.clauses.add({any_so_far, lit, ~any});
    any_so_far = any;
  }
}

// The clause `elsewhere` is false exactly where the row applies. `share` is the row divided by its table's largest.
void add_row(Formula& formula, std::vector<Lit>& elsewhere, const Number& share, bool for_maximum) {
  assert(share.is_nonnegative() && !(Number(1) < share));
  if (share.is_one()) return;
  if (elsewhere.size() == 1) {
    formula.weights[(~elsewhere[0]).code] *= share;
    return;
  }
  if (!share.is_zero()) {
    const Lit applies = Lit::of(formula.add_variable(Quantifier::summed, share, for_maximum ? 1 : Number(1) - share));
    for (std::size_t i = 0; for_maximum && i < elsewhere.size(); ++i) formula.clauses.add({~applies, ~elsewhere[i]});
    elsewhere.push_back(applies);
  }
  formula.clauses.add(elsewhere);
}

}  // namespace

Encoding encode(const Formula& tabular, bool for_maximum) {
  assert(tabular.clauses.empty() && tabular.xors.empty());
  Encoding result{Formula(), {}};
  Formula& formula = result.formula;
  for (Var var = 0; var < tabular.variables(); ++var) {
    const std::uint32_t size = tabular.sizes[var];
    std::vector<Lit> literals{Lit::of(formula.add_variable(tabular.quantifiers[var]), size != 2)};
    while (literals.size() < size)
      literals.push_back(size == 2 ? ~literals[0] : Lit::of(formula.add_variable(tabular.quantifiers[var])));
    if (size != 2) add_exactly_one(formula, literals);
    result.indicators.add(literals);
  }
  std::vector<State> states(tabular.variables(), 0);
  std::vector<Var> vars;
  std::vector<Lit> elsewhere;
  for (std::uint32_t table = 0; table < tabular.factors(); ++table) {
    const std::span<const Number> rows = tabular.table_rows[table];
    const Number largest = formula.scale.emplace_back(*std::max_element(rows.begin(), rows.end()));
    vars.clear();
    for (const Lit lit : tabular.factor(table)) vars.push_back(lit.var());
    for (const Number& row : rows) {
      elsewhere.clear();
      for (const Var var : vars) elsewhere.push_back(~result.indicators[var][states[var]]);
      add_row(formula, elsewhere, row.is_zero() ? 0 : row / largest, for_maximum);
      next_assignment(tabular, vars, states);
    }
  }
  return result;
}

Formula as_clauses(Formula formula) {
  if (!formula.is_tabular()) return formula;
  Formula result = encode(formula, false).formula;
  result.scale.insert(result.scale.end(), formula.scale.begin(), formula.scale.end());
  return result;
}

}  // namespace sumout
