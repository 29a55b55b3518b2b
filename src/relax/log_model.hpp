// A formula or a network whose weights are natural logarithms, so that no product of them under- or overflows.
#pragma once

#include "plan/graph.hpp"
#include "sat/sat.hpp"

namespace sumout {

constexpr double kImpossible = -HUGE_VAL;

// The logarithm of an assignment's weight is the constant, plus the odds of its true variables, plus its factors.
struct LogModel {
  LogModel() = default;
  // It leaves out the scale. The formula has only clauses or only tables, and no weight that is negative or complex.
  explicit LogModel(const Formula& given);

  [[nodiscard]] Var variables() const { return formula.variables(); }
  [[nodiscard]] std::uint32_t states(Var var) const { return formula.states(var); }
  // A table gives one of its rows. A clause gives 0 if it holds, and kImpossible otherwise.
  [[nodiscard]] double value_of(std::uint32_t factor, std::span<const State> states) const;
  // Looks for an assignment whose weight is not 0, and puts it into `states`. If it `stays_near`, the solver tries the
  // given states first, which can make the question much harder.
  Sat::Answer find_possible(std::span<State> states, bool stays_near, double most_ticks, Ticks& ticks) const;

  // Its factors are all clauses, or all tables without their rows. Each has a variable and repeats none. No weight is
  // 0.
  Formula formula;
  Lists<double> rows;        // By table.
  std::vector<double> odds;  // By variable: the logarithm of its weight if true over its weight if false.
  double constant = 0;
  double size_of_logs = 0;  // No sum of the logarithms that one assignment selects is larger in size.
};

// Steps through all assignments to some variables, and keeps track of the row that each selects in a table.
class RowWalk {
 public:
  explicit RowWalk(const Formula& formula) : formula_(formula), strides_(formula.variables(), 0) {}

  // Calls visit(number of the assignment, row of the table). In both scopes the first variable varies fastest. The
  // table's variables that are not in `scope` stay in their first states.
  template <class VarOrLit, class Visit>
  void run(std::span<const Var> scope, std::span<const VarOrLit> table, const Visit& visit) {
    for (std::size_t stride = 1; const VarOrLit member : table) {
      strides_[variable_of(member)] = stride;
      stride *= formula_.states(variable_of(member));
    }
    list_offsets(scope);
    for (const VarOrLit member : table) strides_[variable_of(member)] = 0;
    for (std::size_t number = 0; const std::size_t outer : outer_) {
      for (const std::size_t inner : inner_) visit(number++, outer + inner);
    }
  }

 private:
  static Var variable_of(Var var) { return var; }
  static Var variable_of(Lit lit) { return lit.var(); }
  void list_offsets(std::span<const Var> scope);

  const Formula& formula_;
  std::vector<std::size_t> strides_;  // By variable. All are 0 between runs.
  std::vector<std::size_t> inner_;    // The table's row for each assignment to the first few variables of the scope.
  std::vector<std::size_t> outer_;    // What each assignment to the other variables adds to that row.
};

}  // namespace sumout
