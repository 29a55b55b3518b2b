// Turns the nodes of a plan into steps of the table engine.
#pragma once

#include <vector>

#include "engine/table/tables.hpp"
#include "plan/plan.hpp"
#include "problem/weights.hpp"

namespace sumout {

// A count, with the most roundings to double that any one model's weight has been through.
struct Tally {
  Number value;
  std::uint64_t roundings = 0;
};

// The rows that suit these weights.
table::Settings table_settings(const Formula& formula, const Weights& weights);

// Ranks for the table engine: the variable that is removed last comes first.
std::vector<std::uint32_t> table_ranks(const Plan& plan);

// For one thread.
class TableSteps {
 public:
  TableSteps(const Formula& formula, const Weights& weights, std::span<const std::uint32_t> ranks,
             table::Settings settings, table::RowPool& pool);

  // Later steps see the formula with this literal true.
  void fix(Lit lit);

  // Multiplies the factors and the operands, weighs the variables and removes them.
  table::Table run(std::span<const std::uint32_t> factors, std::vector<table::Table*>& operands,
                   std::span<const Var> removed);
  table::Table run(std::span<const table::Constraint> constraints, std::vector<table::Table*>& operands,
                   std::span<const Var> removed);

  table::Tables& engine() { return engine_; }

 private:
  void add_reduced(std::uint32_t factor);

  const Formula& formula_;
  const Weights& weights_;
  table::Tables engine_;
  std::vector<std::int8_t> fixed_;  // By literal: 1 if true, -1 if false. Empty while nothing is fixed.
  std::vector<table::Constraint> constraints_;
  std::vector<Lit> reduced_;
  std::vector<table::Table> weight_tables_;
};

}  // namespace sumout
