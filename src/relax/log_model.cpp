#include "relax/log_model.hpp"

#include "number/log_bounds.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

void take_tables(const Formula& given, LogModel& model) {
  for (std::uint32_t table = 0; table < given.factors(); ++table) {
    const bool is_constant = given.factor(table).empty();
    double largest = 0;
    for (const Number& row : given.table_rows[table]) {
      const double log = log_of(row);
      if (log != kImpossible) largest = std::max(largest, std::abs(log));
      if (is_constant) model.constant += log;
      if (!is_constant) model.rows.push(log);
    }
    model.size_of_logs += largest;
    if (is_constant) continue;
    model.rows.close();
    model.formula.table_scopes.add(given.factor(table));
  }
}

void take_clauses(const Formula& given, LogModel& model) {
  Formula& formula = model.formula;
  std::vector<Lit> literals;
  for (const std::span<const Lit> clause : given.clauses) {
    literals.assign(clause.begin(), clause.end());
    if (literals.empty()) {
      model.constant = kImpossible;
    } else if (normalise_clause(literals)) {
      formula.clauses.add(literals);
    }
  }
  for (Lit lit; lit.code < formula.weights.size(); ++lit.code) {
    if (given.weight(lit).is_zero()) formula.clauses.add({~lit});
    formula.weights[lit.code] = given.weight(lit).is_zero() ? 1 : given.weight(lit);
  }
  for (Var var = 0; var < formula.variables(); ++var) {
    const double if_true = log_of(formula.weight(Lit::of(var)));
    const double if_false = log_of(formula.weight(~Lit::of(var)));
    model.odds[var] = if_true - if_false;
    model.constant += if_false;
    model.size_of_logs += std::abs(if_true) + std::abs(if_false);
  }
}

// Gives each state of each variable a literal, and adds a clause against each row that is impossible.
Lists<Lit> add_possible_rows(const LogModel& model, Sat& sat, Ticks& ticks) {
  Lists<Lit> indicators;
  std::vector<Lit> clause;
  for (Var var = 0; var < model.variables(); ++var) {
    clause.assign(1, ~Lit::of(var));
    while (clause.size() < model.states(var))
      clause.push_back(model.states(var) == 2 ? ~clause[0] : sat.add_variable());
    if (clause.size() != 2) sat.add_clause(clause);  // If several are true, any of them will do.
    indicators.add(clause);
  }
  for (std::uint32_t table = 0; table < model.rows.size(); ++table) {
    ticks.spend(20 + model.rows[table].size());
    for (std::size_t row = 0; row < model.rows[table].size(); ++row) {
      if (model.rows[table][row] != kImpossible) continue;
      clause.clear();
      for (std::size_t rest = row; const Lit lit : model.formula.factor(table)) {
        clause.push_back(~indicators[lit.var()][rest % model.states(lit.var())]);
        rest /= model.states(lit.var());
      }
      sat.add_clause(clause);
    }
  }
  return indicators;
}

}  // namespace

LogModel::LogModel(const Formula& given) : formula(given.variables()), odds(given.variables(), 0) {
  assert(given.is_boolean() ? given.factors() == given.clauses.size() : has_only_tables(given));
  formula.quantifiers = given.quantifiers;
  formula.sizes = given.sizes;
  if (!given.is_boolean()) {
    take_tables(given, *this);
  } else {
    take_clauses(given, *this);
  }
}

double LogModel::value_of(std::uint32_t factor, std::span<const State> states) const {
  if (!formula.is_boolean()) return rows[factor][row_index(formula, formula.factor(factor), states)];
  const auto is_true = [&](Lit lit) { return (states[lit.var()] != 0) == lit.positive(); };
  return std::ranges::any_of(formula.clauses[factor], is_true) ? 0 : kImpossible;
}

Sat::Answer LogModel::find_possible(std::span<State> states, bool stays_near, double most_ticks, Ticks& ticks) const {
  assert(states.size() == variables());
  if (constant == kImpossible) return Sat::Answer::no;
  Sat sat(formula, ticks);
  const Lists<Lit> indicators = add_possible_rows(*this, sat, ticks);
  for (Var var = 0; stays_near && var < variables(); ++var) {
    for (std::size_t state = 0; state < indicators[var].size(); ++state)
      sat.prefer(indicators[var][state] ^ (state != states[var]));
  }
  const Sat::Answer answer = sat.solve({}, most_ticks);
  for (Var var = 0; answer == Sat::Answer::yes && var < variables(); ++var) {
    while (!sat.value(indicators[var][states[var]]))
      states[var] = static_cast<State>((states[var] + 1) % indicators[var].size());
  }
  return answer;
}

void RowWalk::list_offsets(std::span<const Var> scope) {
  constexpr std::size_t kLeastInnerRows = 32;
  inner_.assign(1, 0);
  outer_.assign(1, 0);
  for (const Var var : scope) {
    std::vector<std::size_t>& offsets = inner_.size() < kLeastInnerRows ? inner_ : outer_;
    const std::size_t added = offsets.size() * (formula_.states(var) - 1);
    for (std::size_t index = 0; index < added; ++index) offsets.push_back(offsets[index] + strides_[var]);
  }
}

}  // namespace sumout
