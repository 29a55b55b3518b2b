#include "evaluate/table_steps.hpp"

#include <algorithm>

namespace sumout {

table::Settings table_settings(const Formula& formula, const Weights& weights) {
  using Rows = table::Settings::Rows;
  table::Settings settings;
  settings.one = weights.one();
  settings.may_cancel = weights.any_negative_or_complex();
  if (weights.any_complex() || weights.arithmetic().bits > Arithmetic::kDouble) {
    settings.rows = Rows::numbers;
  } else if (weights.arithmetic().is_exact()) {
    settings.rows = Rows::integers;
  } else if (formula.variables() > 1500) {
    // At three roundings a variable, doubles alone might not leave twelve digits. Most steps of so long a formula are
    // tiny, and lose no time on Numbers.
    settings.least_rows_for_doubles = 64;
  }
  return settings;
}

std::vector<std::uint32_t> table_ranks(const Plan& plan) {
  Ordering order = plan.removal_order();
  std::ranges::reverse(order);
  return places(order);
}

TableSteps::TableSteps(const Formula& formula, const Weights& weights, std::span<const std::uint32_t> ranks,
                       table::Settings settings, table::RowPool& pool)
    : formula_(formula),
      weights_(weights),
      engine_(ranks, formula.sizes, std::move(settings), pool),
      budget_(pool.budget()) {}

void TableSteps::fix(Var var, State state) {
  assert(state < formula_.states(var));
  is_fixed_.resize(formula_.variables());
  states_.resize(formula_.variables());
  is_fixed_[var] = true;
  states_[var] = state;
}

void TableSteps::add_reduced(std::uint32_t factor) {
  const std::size_t start = reduced_.size();
  std::size_t true_literals = 0;
  for (const Lit lit : formula_.factor(factor)) {
    if (!is_fixed(lit.var())) {
      reduced_.push_back(lit);
    } else if ((states_[lit.var()] != 0) == lit.positive()) {
      ++true_literals;
    }
  }
  const bool is_xor = formula_.is_xor(factor);
  if (is_xor ? true_literals % 2 == 1 : true_literals > 0) {
    if (!is_xor || reduced_.size() == start) return;
    reduced_.back() = ~reduced_.back();
  }
  constraints_.push_back({std::span(reduced_).subspan(start), is_xor});
}

// Each of them once.
std::vector<Var> TableSteps::open_variables(std::span<const Lit> scope) {
  states_.resize(formula_.variables());
  std::vector<Var> vars;
  for (const Lit lit : scope) {
    if (!is_fixed(lit.var()) && std::ranges::count(vars, lit.var()) == 0) vars.push_back(lit.var());
  }
  return vars;
}

// A factor of another kind becomes a table of 0 and 1.
void TableSteps::add_table(std::uint32_t factor) {
  const std::span<const Lit> scope = formula_.factor(factor);
  const bool is_table = formula_.kind_of(factor) == FactorKind::table;
  std::span<const Number> rows = is_table ? weights_.table(formula_.index_of(factor)) : std::span<const Number>();
  std::vector<Var> vars = open_variables(scope);
  std::vector<Number> own_rows;
  Reservation memory(budget_);
  if (!is_table || vars.size() != scope.size()) {
    double bytes = 2 * sizeof(Number);
    for (const Var var : vars) bytes *= formula_.states(var);
    memory.resize(static_cast<std::uint64_t>(std::min(bytes, 0x1p60)));
    Ticks ticks(budget_);
    do {
      ticks.spend(10 * scope.size());
      own_rows.push_back(is_table                           ? rows[row_index(formula_, scope, states_)]
                         : holds(formula_, factor, states_) ? weights_.one()
                                                            : 0);
    } while (next_assignment(formula_, vars, states_));
    rows = own_rows;
  }
  factor_tables_.push_back(engine_.from_numbers(std::move(vars), rows, Roundings::of_conversion(false)));
}

void TableSteps::add_transition(std::uint32_t factor) {
  const std::span<const Lit> scope = formula_.factor(factor);
  if (is_fixed(scope.back().var())) return add_table(factor);
  table::Transition& transition = transitions_.emplace_back(
      table::Transition{open_variables(scope), formula_.transition_moves[formula_.index_of(factor)]});
  if (transition.vars.size() == scope.size()) return;
  std::vector<State>& moves = reduced_moves_.emplace_back();
  do {
    moves.push_back(next_state(formula_, factor, states_));
  } while (next_assignment(formula_, std::span(transition.vars).first(transition.vars.size() - 1), states_));
  transition.moves = moves;
}

table::Table TableSteps::weights_of(Var var) {
  assert(formula_.states(var) == 2);
  return engine_.from_numbers({var}, std::array{weights_.of(var, 0), weights_.of(var, 1)},
                              Roundings::of_conversion(false));
}

table::Table TableSteps::run(std::span<const std::uint32_t> factors, std::vector<table::Table*>& operands,
                             std::span<const Var> removed, bool weighs) {
  constraints_.clear();
  transitions_.clear();
  reduced_moves_.clear();
  factor_tables_.clear();
  if (!is_fixed_.empty()) {
    std::size_t literals = removed.size();
    for (const std::uint32_t factor : factors) literals += formula_.factor(factor).size();
    reduced_.clear();
    reduced_.reserve(literals);  // The constraints point into it.
  }
  std::vector<std::uint32_t> transitions;
  for (const std::uint32_t factor : factors) {
    switch (formula_.kind_of(factor)) {
      case FactorKind::clause:
      case FactorKind::parity:
        is_fixed_.empty() ? constraints_.push_back({formula_.factor(factor), formula_.is_xor(factor)})
                          : add_reduced(factor);
        break;
      case FactorKind::table:
      case FactorKind::linear: add_table(factor); break;
      case FactorKind::transition: transitions.push_back(factor);
    }
  }
  std::ranges::sort(transitions);
  for (const std::uint32_t factor : transitions) add_transition(factor);
  for (table::Table& table : factor_tables_) operands.push_back(&table);
  if (!is_fixed_.empty()) {
    for (const Var var : removed) {
      if (is_fixed(var)) constraints_.push_back({{&reduced_.emplace_back(Lit::of(var, states_[var] != 0)), 1}});
    }
  }
  weight_tables_.clear();
  for (const Var var : removed.first(weighs ? removed.size() : 0)) {
    if (!formula_.is_hidden(var) && weights_.is_weighted(var)) weight_tables_.push_back(weights_of(var));
  }
  for (table::Table& weights : weight_tables_) operands.push_back(&weights);
  const bool is_summed = removed.empty() || formula_.quantifiers[removed[0]] == Quantifier::summed;
  return engine_.join({constraints_, operands, removed, !is_summed || weights_.arithmetic().maximum, transitions_});
}

}  // namespace sumout
