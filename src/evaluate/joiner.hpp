// Runs single steps of a plan, on tables or on diagrams, and passes results between the two.
#pragma once

#include <variant>

#include "diagram/join.hpp"
#include "evaluate/counted.hpp"
#include "evaluate/run_record.hpp"
#include "evaluate/table_steps.hpp"

namespace sumout {

struct DiagramSettings {
  Ordering order;                  // Of all variables, the top one first.
  std::uint32_t tables_below = 0;  // Steps of fewer variables run on tables.
};

// What all slices and threads of one plan's run share. The arguments must outlive it.
struct PlanSetup {
  const Formula& formula;
  const Plan& plan;
  const Weights& weights;
  Budget& budget;
  const DiagramSettings* diagrams = nullptr;  // Null for tables alone. A plan with slices needs that.
  table::Settings settings = table_settings(formula, weights);
  table::RowPool* lent_pool = nullptr;  // Not null if several passes are to use the same memory.
  std::vector<std::uint32_t> ranks = table_ranks(plan);
  table::RowPool own_pool{budget};
  table::RowPool& pool = lent_pool != nullptr ? *lent_pool : own_pool;
  RunRecord record{diagrams != nullptr ? "diagram" : "table", formula, plan, budget};
};

// The result of a step: a function of some variables.
struct RoundedDiagram {
  diagram::Diagram function;
  Roundings roundings;
};
using Message = std::variant<table::Table, RoundedDiagram>;

// Multiplies factors and results, and removes variables. Each slice and each thread needs its own.
class Joiner {
 public:
  struct Inputs {
    std::span<const std::uint32_t> factors;
    std::span<Message* const> operands;
    std::span<const Var> removed;
    std::uint32_t width = 0;
    bool weighs = false;    // The removed variables' weights take part.
    bool consumes = false;  // Nothing needs the operands afterwards.
  };

  // `slice` has the states of the plan's sliced variables.
  Joiner(PlanSetup& setup, std::span<const State> slice);

  // Empty if the ticks run out. The next call must be for the same step, and goes on from there.
  std::optional<Message> join(const Inputs& inputs, Ticks& ticks);
  // For tables: the literal holds in all models of the slice.
  void fix_implied(Lit lit) { steps_.fix(lit.var(), lit.positive() ? 1 : 0); }
  Message weights_of(Var var) { return steps_.weights_of(var); }
  // See Tables::take_common_factor.
  Number take_common_factor(Message& message) {
    auto* table = std::get_if<table::Table>(&message);
    return table != nullptr ? steps_.engine().take_common_factor(*table) : 1;
  }
  // Of a diagram: the function that is 1 where it is not 0. Empty for a table. The ticks must not run out.
  std::optional<Message> indicator(const Message& message, Ticks& ticks);
  // `states` is by variable.
  RoundedCount value(const Message& message, std::span<const State> states);

  [[nodiscard]] const MethodNames& used() const { return used_; }
  void note_used(const MethodNames& more) { used_.add(more); }
  static std::size_t bytes(const Message& message);

 private:
  table::Table& as_table(Message& message);
  RoundedDiagram& as_diagram(Message& message);

  PlanSetup& setup_;
  TableSteps steps_;
  std::vector<table::Table*> tables_;
  std::optional<diagram::Diagrams> diagrams_;
  std::optional<diagram::Join> paused_;
  Roundings paused_roundings_;
  MethodNames used_;
};

}  // namespace sumout
