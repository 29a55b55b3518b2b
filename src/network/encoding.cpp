#include "network/encoding.hpp"

#include <algorithm>

#include "number/big.hpp"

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
  if (elsewhere.size() == 1 && !formula.is_hidden(elsewhere[0].var())) {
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

void add_tables(const Formula& given, Encoding& encoding, bool for_maximum) {
  std::vector<State> states(given.variables(), 0);
  std::vector<Var> vars;
  std::vector<Lit> elsewhere;
  for (std::uint32_t table = 0; table < given.table_rows.size(); ++table) {
    const std::span<const Number> rows = given.table_rows[table];
    const Number largest = encoding.formula.scale.emplace_back(*std::max_element(rows.begin(), rows.end()));
    vars.clear();
    for (const Lit lit : given.table_scopes[table]) vars.push_back(lit.var());
    for (const Number& row : rows) {
      elsewhere.clear();
      for (const Var var : vars) elsewhere.push_back(~encoding.indicators[var][states[var]]);
      add_row(encoding.formula, elsewhere, row.is_zero() ? 0 : row / largest, for_maximum);
      next_assignment(given, vars, states);
    }
  }
}

void add_constraints(const Formula& given, Encoding& encoding) {
  const auto own = [&](Lit lit) { return encoding.indicators[lit.var()][lit.state()]; };
  for (std::uint32_t factor = 0; factor < given.clauses_and_xors(); ++factor) {
    Lists<Lit>& kind = given.is_xor(factor) ? encoding.formula.xors : encoding.formula.clauses;
    for (const Lit lit : given.factor(factor)) kind.push(own(lit));
    kind.close();
  }
  for (const Linear& linear : given.linears) {
    Linear encoded{.least = linear.least, .most = linear.most, .sense = linear.sense};
    for_each_addend(given, linear, [&](Var var, State state, const Number& addend) {
      encoded.literals.push_back(encoding.indicators[var][state]);
      encoded.coefficients.push_back(addend);
    });
    if (linear.is_reified()) encoded.literals.push_back(own(linear.condition()));
    encoding.formula.linears.add(std::move(encoded));
  }
}

}  // namespace

Encoding encode(const Formula& given, bool for_maximum) {
  assert(given.transition_scopes.empty());
  Encoding result{Formula(), {}, {}};
  Formula& formula = result.formula;
  for (Var var = 0; var < given.variables(); ++var) {
    const std::uint32_t size = given.states(var);
    std::vector<Lit> literals{Lit::of(formula.add_variable(given.quantifiers[var]), size != 2)};
    while (literals.size() < size)
      literals.push_back(size == 2 ? ~literals[0] : Lit::of(formula.add_variable(given.quantifiers[var])));
    if (size != 2) add_exactly_one(formula, literals);
    result.indicators.add(literals);
  }
  add_tables(given, result, for_maximum);
  add_constraints(given, result);
  result.shares = formula.weights;
  formula.weights = result.weights_under(given.weights);
  return result;
}

std::vector<Number> Encoding::weights_under(std::span<const Number> given) const {
  std::vector<Number> weights = shares;
  for (Lit lit; lit.code < given.size(); ++lit.code) {
    if (!given[lit.code].is_one()) weights[indicators[lit.var()][lit.state()].code] *= exact_value(given[lit.code]);
  }
  return weights;
}

Formula as_boolean(Formula formula) {
  if (formula.is_boolean()) return formula;
  Formula result = encode(formula, false).formula;
  result.scale.insert(result.scale.end(), formula.scale.begin(), formula.scale.end());
  return result;
}

}  // namespace sumout
