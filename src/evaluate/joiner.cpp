#include "evaluate/joiner.hpp"

#include "execute/diagram_run.hpp"

namespace sumout {
namespace {

class TableJoiner final : public Joiner {
 public:
  TableJoiner(const Formula& formula, const Weights& weights, TableSteps& steps)
      : formula_(formula), weights_(weights), steps_(steps) {}

  Message join(const Step& step) override {
    operands_.clear();
    for (Message* operand : step.operands) operands_.push_back(&std::get<table::Table>(*operand));
    other_roundings_ += operands_.size() + (formula_.is_tabular() ? step.factors.size() : 0);
    for (const Var var : step.removed) other_roundings_ += formula_.states(var);
    return steps_.run(step.factors, operands_, step.removed, step.weighs);
  }

  Message weights_of(Var var) override {
    return steps_.engine().from_numbers({var}, std::array{weights_.of(var, 0), weights_.of(var, 1)});
  }

  Tally value(const Message& message, std::span<const State> states) override {
    const auto& table = std::get<table::Table>(message);
    return {steps_.engine().value(table, states), table.roundings};
  }

  [[nodiscard]] std::string_view engine() const override { return "table"; }
  [[nodiscard]] std::size_t bytes(const Message& message) const override {
    return std::get<table::Table>(message).bytes();
  }

 private:
  const Formula& formula_;
  const Weights& weights_;
  TableSteps& steps_;
  std::vector<table::Table*> operands_;
};

class DiagramJoiner final : public Joiner {
 public:
  DiagramJoiner(const Formula& formula, const Weights& weights, std::span<const Var> order, Budget& budget)
      : weights_(weights), ticks_(budget), diagrams_(formula, weights, order, DiagramSettings().collect_at, budget) {}

  Message join(const Step& step) override {
    std::vector<diagram::Diagram> operands;
    for (const Message* operand : step.operands) operands.push_back(std::get<diagram::Diagram>(*operand));
    // One more pass reads the result.
    other_roundings_ += diagram::edge_roundings(step.width, operands.size() + 1, step.removed.size());
    return diagram::Join(diagrams_, step.factors, std::move(operands), step.removed, ticks_, step.weighs)
        .resume(ticks_)
        .value();
  }

  Message weights_of(Var var) override {
    return diagrams_.from_rows(std::array{var}, [&](std::size_t state) { return weights_.of(var, state); });
  }

  Tally value(const Message& message, std::span<const State> states) override {
    return {diagrams_.value(std::get<diagram::Diagram>(message), [&](Var var) { return states[var] != 0; })};
  }

  [[nodiscard]] std::string_view engine() const override { return "diagram"; }
  [[nodiscard]] std::size_t bytes(const Message&) const override { return diagrams_.store().bytes(); }

 private:
  const Weights& weights_;
  Ticks ticks_;
  diagram::Diagrams diagrams_;
};

}  // namespace

std::unique_ptr<Joiner> table_joiner(const Formula& formula, const Weights& weights, TableSteps& steps) {
  return std::make_unique<TableJoiner>(formula, weights, steps);
}

std::unique_ptr<Joiner> diagram_joiner(const Formula& formula, const Weights& weights, std::span<const Var> order,
                                       Budget& budget) {
  return std::make_unique<DiagramJoiner>(formula, weights, order, budget);
}

}  // namespace sumout
