#include "method/branching/log_model.hpp"

#include <cmath>

#include "number/log_bounds.hpp"
#include "plan/chains.hpp"
#include "simplify/reduction.hpp"

namespace sumout::maximising {
namespace {

void add_clauses(const Formula& given, LogModel& model, Ticks& ticks) {
  constexpr std::size_t kLongestClause = 5;
  const std::vector<std::uint32_t> place = numbers_below(given.variables());
  const Formula chained = with_chains(given, kLongestClause, place);
  const Formula formula = without_xors(chained, numbers_below(chained.variables()));
  for (Var var = 0; var < formula.variables(); ++var) {
    model.shape.add_tabular_variable(2);
    if (formula.weight(Lit::of(var)).is_one() && formula.weight(~Lit::of(var)).is_one()) continue;
    model.shape.table_scopes.add({Lit::of(var)});
    model.rows.add({log_of(formula.weight(~Lit::of(var))), log_of(formula.weight(Lit::of(var)))});
  }
  model.shape.quantifiers = formula.quantifiers;
  std::vector<Lit> literals;
  for (const std::span<const Lit> clause : formula.clauses) {
    ticks.spend(200);
    literals.assign(clause.begin(), clause.end());
    if (!normalise_clause(literals)) continue;
    if (literals.empty()) {
      model.constant = kImpossible;
      continue;
    }
    std::size_t falsifying = 0;
    for (std::size_t bit = 0; bit < literals.size(); ++bit) {
      model.shape.table_scopes.push(Lit::of(literals[bit].var()));
      falsifying |= std::size_t{literals[bit].positive() ? 0U : 1U} << bit;
    }
    model.shape.table_scopes.close();
    for (std::size_t row = 0; row >> literals.size() == 0; ++row) model.rows.push(row == falsifying ? kImpossible : 0);
    model.rows.close();
  }
}

}  // namespace

LogModel::LogModel(const Formula& formula, bool maximises_all_shown, Ticks& ticks) {
  if (formula.is_tabular()) {
    for (const std::uint32_t size : formula.sizes) shape.add_tabular_variable(size);
    shape.quantifiers = formula.quantifiers;
    for (std::uint32_t index = 0; index < formula.factors(); ++index) {
      const std::span<const Number> table = formula.table_rows[index];
      ticks.spend(300 * table.size());
      if (formula.factor(index).empty()) {
        constant += log_of(table[0]);
        continue;
      }
      shape.table_scopes.add(formula.factor(index));
      for (const Number& row : table) rows.push(log_of(row));
      rows.close();
    }
  } else {
    add_clauses(formula, *this, ticks);
  }
  if (maximises_all_shown) std::ranges::replace(shape.quantifiers, Quantifier::summed, Quantifier::maximised);
}

// No value is larger in size than `size`. Each table and each variable adds a few roundings of such values.
double LogModel::rounding_error() const {
  double size = 1;
  for (const std::span<const double> table : rows) {
    double largest = 0;
    for (const double row : table) largest = std::max(largest, row == kImpossible ? 0 : std::abs(row));
    size += largest;
  }
  for (const std::uint32_t count : shape.sizes) size += std::log(count);
  return 0x1p-53 * 16 * size * (rows.size() + variables() + 1);
}

std::size_t LogModel::bytes() const {
  return 2 * (sizeof(double) * rows.items().size() + 4 * sizeof(Lit) * shape.literals()) +
         100 * std::size_t{variables()};
}

}  // namespace sumout::maximising
