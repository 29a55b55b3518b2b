// Turns the nodes of a plan into steps of the table engine.
#pragma once

#include <vector>

#include "formula/weights.hpp"
#include "plan/plan.hpp"
#include "table/tables.hpp"

namespace sumout {

// The rows that suit these weights.
table::Settings table_settings(const Formula& formula, const Weights& weights);

// Ranks for the table engine: the variable that is removed last comes first.
std::vector<std::uint32_t> table_ranks(const Plan& plan);

// Runs steps on tables. Each thread needs its own.
class TableSteps {
 public:
  TableSteps(const Formula& formula, const Weights& weights, std::span<const std::uint32_t> ranks,
             table::Settings settings, table::RowPool& pool);

  // Later steps see the formula with the variable in this state. One that removes it counts only that state.
  void fix(Var var, State state);

  // Multiplies the factors and the operands, and removes the variables, with their weights or without.
  table::Table run(std::span<const std::uint32_t> factors, std::vector<table::Table*>& operands,
                   std::span<const Var> removed, bool weighs = true);

  table::Table weights_of(Var var);
  table::Tables& engine() { return engine_; }

 private:
  [[nodiscard]] bool is_fixed(Var var) const { return !is_fixed_.empty() && is_fixed_[var]; }
  void add_reduced(std::uint32_t factor);
  void add_table(std::uint32_t factor);
  void add_transition(std::uint32_t factor);
  std::vector<Var> open_variables(std::span<const Lit> scope);

  const Formula& formula_;
  const Weights& weights_;
  table::Tables engine_;
  std::vector<bool> is_fixed_;  // This and states_ are by variable, and empty until they are needed.
  std::vector<State> states_;
  Budget& budget_;
  std::vector<table::Constraint> constraints_;
  std::vector<Lit> reduced_;
  std::vector<table::Transition> transitions_;
  std::vector<std::vector<State>> reduced_moves_;
  std::vector<table::Table> factor_tables_;
  std::vector<table::Table> weight_tables_;
};

}  // namespace sumout
