// Propagation of linear constraints, by the least and the greatest sum that each can still have.
#pragma once

#include <optional>

#include "formula/linear.hpp"

namespace sumout {

// It follows its caller's trail, and keeps no sums, so going back costs nothing. Reasons are spelled out only on
// request.
class LinearPropagator {
 public:
  // By literal: above 0 if it is true.
  using Values = std::span<const std::int8_t>;

  // The constraints are in normal form.
  LinearPropagator(Linears linears, Var variables);

  // Looks at the constraints whose variables have changed, until one forces some open literals. The caller must put
  // those on the trail. They are none once propagation is complete, and nothing on a conflict.
  std::optional<std::span<const Lit>> propagate(std::span<const Lit> trail, Values values);
  // To a moment at which propagation was complete, or to the start.
  void undo(std::size_t trail_size);

  // Visits the false literals that forced the variable, or with kNone those that caused the conflict.
  template <class Visit>
  void for_each_cause(Var var, Values values, Visit visit) const;

  // Once propagation is complete: a number that tells what the constraint still asks of its open variables. Nothing if
  // it asks nothing.
  [[nodiscard]] std::optional<Number> residual(std::uint32_t index, Values values);
  // All residuals of a constraint are below this.
  static Number residual_limit(const Linear& normal) { return (normal.total() + 1) * (normal.total() + 1) * 3; }

  std::size_t take_ticks() { return std::exchange(ticks_, 0); }

 private:
  struct Cause {
    std::uint32_t index = 0;
    std::uint32_t trail_size = 0;  // Only literals before this have taken part.
    bool has_true_terms = false;
    bool has_false_terms = false;
  };
  struct Sums {
    Number low;
    Number high;
    Linear::Sense sense;  // Reified only while the condition is open.
    std::size_t open_terms = 0;
    std::size_t last_open = 0;
  };

  Sums sums_of(std::uint32_t index, Values values);
  [[nodiscard]] std::optional<std::array<bool, 2>> holds_by_last(const Linear& linear, const Sums& sums) const;
  bool examine(std::uint32_t index, Values values);
  void force(Lit lit, Cause cause) { causes_[forced_.emplace_back(lit).var()] = cause; }
  void force_terms(const Number& slack, bool value, Cause cause, Values values);
  void wait(std::uint32_t index);

  Linears linears_;
  std::vector<Number> totals_;
  Lists<std::uint32_t> occurs_in_;  // By variable.
  std::vector<std::uint32_t> waiting_;
  std::vector<bool> is_waiting_;
  std::vector<Var> seen_;                  // The start of the trail.
  std::size_t first_complete_ = SIZE_MAX;  // The trail's size when all constraints had first been looked at.
  std::vector<std::uint32_t> place_;       // By variable: among those, or kNone.
  std::vector<Cause> causes_;              // By variable, and last that of the conflict.
  std::vector<Lit> forced_;
  std::size_t ticks_ = 0;
};

template <class Visit>
void LinearPropagator::for_each_cause(Var var, Values values, Visit visit) const {
  const Cause& cause = var != kNone ? causes_[var] : causes_.back();
  const Linear& linear = linears_[cause.index];
  for (std::size_t i = 0; i < linear.literals.size(); ++i) {
    const Lit lit = linear.literals[i];
    if (place_[lit.var()] >= cause.trail_size) continue;
    const bool is_condition = i == linear.coefficients.size();
    if (values[lit.code] > 0 && (is_condition || cause.has_true_terms)) visit(~lit);
    if (values[(~lit).code] > 0 && (is_condition || cause.has_false_terms)) visit(lit);
  }
}

}  // namespace sumout
