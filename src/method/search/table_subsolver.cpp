#include "method/search/table_subsolver.hpp"

#include <algorithm>
#include <cmath>

namespace sumout {
namespace {

constexpr double kTicksPerClause = 40;
constexpr double kTicksPerStep = 1200;
constexpr double kTicksPerVariable = 150;
constexpr double kTicksPerRowAndOperand = 0.4;

// A step of at most this width is cheaper as a part of its parent.
constexpr auto kWidestMerged = 7U;

}  // namespace

TableSubsolver::TableSubsolver(const Formula& formula, const Weights& weights, Budget& budget)
    : formula_(formula),
      budget_(budget),
      surcharge_(weights.any_complex() || weights.arithmetic().bits > Arithmetic::kDouble ? 20 : 1),
      ranks_(formula.variables()),
      pool_(budget),
      tables_(formula, weights, ranks_, table_settings(formula, weights), pool_),
      graph_(formula),
      step_of_(kMostVariables),
      constraints_(kMostVariables),
      removed_(kMostVariables),
      operands_(kMostVariables),
      results_(kMostVariables),
      roundings_(formula.variables()) {}

// Finds the steps' order and widths. Each takes the variable of fewest neighbours, and the plan's order breaks ties.
bool TableSubsolver::eliminate(double most_rows) {
  order_.clear();
  steps_.clear();
  double rows = 0;
  const bool fits = graph_.eliminate([&](std::uint32_t vertex) {
    step_of_[vertex] = static_cast<std::uint32_t>(order_.size());
    order_.push_back(vertex);
    steps_.push_back({.width = graph_.bag(vertex).size()});
    rows += rows_at(steps_.back().width);
    return rows <= most_rows;
  });
  if (!fits) return false;
  for (std::uint32_t step = 0; step + 1 < steps_.size(); ++step) {
    std::uint32_t& parent = steps_[step].parent;
    graph_.bag(order_[step]).for_each([&](std::uint32_t vertex) {
      if (vertex != order_[step]) parent = std::min(parent, step_of_[vertex]);
    });
    assert(parent != kNone && parent > step);  // A component is connected.
    ++steps_[parent].children;
  }
  return true;
}

// Joins steps to their parents where that saves more in set-up than it costs in rows. Returns the predicted ticks.
double TableSubsolver::merge_steps() {
  std::array<std::uint32_t, kMostVariables> removes{};
  removes.fill(1);
  double ticks = kTicksPerClause * clauses_->size();
  for (std::uint32_t index = 0; index < steps_.size(); ++index) {
    Step& step = steps_[index];
    if (step.parent != kNone &&
        formula_.quantifiers[variables_[order_[index]]] == formula_.quantifiers[variables_[order_[step.parent]]]) {
      Step& parent = steps_[step.parent];
      const std::uint32_t width = parent.width + removes[index];
      if (width <= kWidestMerged || (width == step.width && parent.children == 1)) {
        step.merged_into = step.parent;
        parent.width = width;
        parent.children += step.children - 1;
        removes[step.parent] += removes[index];
        continue;
      }
    }
    ticks += kTicksPerStep + kTicksPerVariable * removes[index] +
             rows_at(step.width) * kTicksPerRowAndOperand * (1 + step.children);
  }
  return ticks;
}

std::optional<double> TableSubsolver::predict(std::span<const Var> variables, const Lists<Lit>& clauses,
                                              double most_ticks, Ticks& ticks) {
  variables_ = variables;
  clauses_ = &clauses;
  graph_.reset(variables);
  for (const std::span<const Lit> clause : clauses) graph_.join(clause);
  const bool fits = eliminate(std::min(most_ticks, static_cast<double>(budget_.memory_left()) / 32));
  ticks.spend(200 + 10 * clauses.items().size() + (100 + variables.size()) * order_.size());
  if (!fits) return std::nullopt;
  return merge_steps() * surcharge_;
}

Number TableSubsolver::count() {
  const auto count = static_cast<std::uint32_t>(steps_.size());
  std::array<std::uint32_t, kMostVariables> runs_in{};
  for (std::uint32_t step = count; step-- > 0;) {
    runs_in[step] = steps_[step].merged_into == kNone ? step : runs_in[steps_[step].merged_into];
    constraints_[step].clear();
    removed_[step].clear();
    operands_[step].clear();
    removed_[runs_in[step]].push_back(variables_[order_[step]]);
  }
  for (std::uint32_t rank = 0, step = count; step-- > 0;) {
    for (const Var var : removed_[step]) ranks_[var] = rank++;
  }
  for (const std::span<const Lit> clause : *clauses_) {
    std::uint32_t first = kNone;
    for (const Lit lit : clause) first = std::min(first, step_of_[graph_.vertex_of(lit.var())]);
    constraints_[runs_in[first]].push_back({clause});
  }
  for (std::uint32_t step = 0; step < count; ++step) {
    if (runs_in[step] != step) continue;
    const std::size_t children = operands_[step].size();
    results_[step] = tables_.run(constraints_[step], operands_[step], removed_[step]);
    for (table::Table* child : std::span(operands_[step]).first(children)) *child = {};
    if (step + 1 < count) operands_[runs_in[steps_[step].parent]].push_back(&results_[step]);
  }
  const table::Table& root = results_[count - 1];
  for (const Var var : variables_)
    roundings_[var] = std::max(roundings_[var], static_cast<double>(root.roundings.doubles) / count);
  return tables_.engine().row(root, 0);
}

}  // namespace sumout
