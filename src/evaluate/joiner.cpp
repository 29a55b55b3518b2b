#include "evaluate/joiner.hpp"

namespace sumout {

Joiner::Joiner(PlanSetup& setup, std::span<const State> slice)
    : setup_(setup), steps_(setup.formula, setup.weights, setup.ranks, setup.settings, setup.pool) {
  assert(setup.diagrams == nullptr || setup.plan.sliced.empty());
  for (std::size_t i = 0; i < slice.size(); ++i) steps_.fix(setup.plan.sliced[i], slice[i]);
  if (setup.diagrams != nullptr) diagrams_.emplace(setup.formula, setup.weights, setup.diagrams->order, setup.budget);
}

table::Table& Joiner::as_table(Message& message) {
  if (const auto* given = std::get_if<RoundedDiagram>(&message)) {
    const std::vector<Var> vars = diagrams_->support(given->function);
    message = steps_.engine().from_numbers(vars, diagrams_->to_rows(given->function, vars),
                                           given->roundings + Roundings::of_diagram_path(vars.size()));
  }
  return std::get<table::Table>(message);
}

RoundedDiagram& Joiner::as_diagram(Message& message) {
  if (const auto* given = std::get_if<table::Table>(&message)) {
    const auto row = [&](std::size_t index) { return steps_.engine().row(*given, index); };
    diagram::Diagram function = diagrams_->from_rows(given->vars, row);
    message = RoundedDiagram{std::move(function), given->roundings + Roundings{0, diagrams_->take_roundings()}};
  }
  return std::get<RoundedDiagram>(message);
}

std::optional<Message> Joiner::join(const Inputs& inputs, Ticks& ticks) {
  if (!diagrams_ || inputs.width < setup_.diagrams->tables_below) {
    constexpr std::size_t kTicksPerStep = 1000;
    constexpr std::uint32_t kWidestCharged = 30;  // Wider steps run only where ticks are not limited.
    constexpr std::size_t kTicksForAMixedRow = 20;
    assert(!paused_);
    used_.add("table");
    tables_.clear();
    for (Message* operand : inputs.operands) tables_.push_back(&as_table(*operand));
    table::Table result = steps_.run(inputs.factors, tables_, inputs.removed, inputs.weighs);
    const bool has_long_rows = result.numbers_memory && setup_.settings.rows == table::Settings::Rows::integers;
    ticks.spend(kTicksPerStep +
                std::max(std::size_t{2} << std::min(inputs.width, kWidestCharged),
                         kTicksForAMixedRow * (setup_.formula.sizes.empty() ? 0 : result.size())) +
                (has_long_rows ? 2 * result.numbers_memory->bytes() : 0));
    return result;
  }
  used_.add("diagram");
  if (!paused_) {
    paused_roundings_ = {};
    std::vector<diagram::Diagram> operands;
    for (Message* operand : inputs.operands) {
      auto& [function, roundings] = as_diagram(*operand);
      operands.push_back(inputs.consumes ? std::move(function) : function);
      paused_roundings_ += roundings;
    }
    paused_.emplace(*diagrams_, inputs.factors, std::move(operands), inputs.removed, ticks, inputs.weighs);
  }
  std::optional<diagram::Diagram> result = paused_->resume(ticks);
  if (!result) return std::nullopt;
  paused_.reset();
  return RoundedDiagram{std::move(*result), paused_roundings_ + Roundings{0, diagrams_->take_roundings()}};
}

RoundedCount Joiner::value(const Message& message, std::span<const State> states) {
  if (const auto* table = std::get_if<table::Table>(&message)) return steps_.engine().value(*table, states);
  const auto& [function, roundings] = std::get<RoundedDiagram>(message);
  return {diagrams_->value(function, [&](Var var) { return states[var] != 0; }),
          roundings + Roundings::of_diagram_path(function.depth())};
}

std::optional<Message> Joiner::indicator(const Message& message, Ticks& ticks) {
  const auto* given = std::get_if<RoundedDiagram>(&message);
  if (given == nullptr) return std::nullopt;
  assert(!paused_);
  diagrams_->start_product({given->function.forest, given->function.root}, diagrams_->one(), {}, true);
  return RoundedDiagram{diagrams_->resume(ticks).value(), {}};
}

std::size_t Joiner::bytes(const Message& message) {
  const auto* table = std::get_if<table::Table>(&message);
  return table != nullptr ? table->bytes() : std::get<RoundedDiagram>(message).function.forest->bytes();
}

}  // namespace sumout
