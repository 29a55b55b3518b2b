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
    : formula_(formula), weights_(weights), engine_(ranks, formula.sizes, std::move(settings), pool) {}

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

table::Table TableSteps::factor_table(std::uint32_t factor) {
  std::vector<Var> vars;
  for (const Lit lit : formula_.factor(factor)) {
    if (!is_fixed(lit.var())) vars.push_back(lit.var());
  }
  if (vars.size() == formula_.factor(factor).size())
    return engine_.from_numbers(std::move(vars), weights_.table(factor), Roundings::of_conversion(false));
  std::vector<Number> rows;
  do {
    rows.push_back(weights_.table(factor)[row_index(formula_, factor, states_)]);
  } while (next_assignment(formula_, vars, states_));
  return engine_.from_numbers(std::move(vars), rows, Roundings::of_conversion(false));
}

table::Table TableSteps::weights_of(Var var) {
  assert(!formula_.is_tabular());
  return engine_.from_numbers({var}, std::array{weights_.of(var, 0), weights_.of(var, 1)},
                              Roundings::of_conversion(false));
}

table::Table TableSteps::run(std::span<const std::uint32_t> factors, std::vector<table::Table*>& operands,
                             std::span<const Var> removed, bool weighs) {
  constraints_.clear();
  if (formula_.is_tabular()) {
    factor_tables_.clear();
    for (const std::uint32_t factor : factors) factor_tables_.push_back(factor_table(factor));
    for (table::Table& table : factor_tables_) operands.push_back(&table);
  } else if (is_fixed_.empty()) {
    for (const std::uint32_t factor : factors)
      constraints_.push_back({formula_.factor(factor), formula_.is_xor(factor)});
  } else {
    std::size_t literals = removed.size();
    for (const std::uint32_t factor : factors) literals += formula_.factor(factor).size();
    reduced_.clear();
    reduced_.reserve(literals);  // The constraints point into it.
    for (const std::uint32_t factor : factors) add_reduced(factor);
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
  return engine_.join({constraints_, operands, removed, !is_summed || weights_.arithmetic().maximum});
}

}  // namespace sumout
