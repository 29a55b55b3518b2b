#include "evaluate/circuit_evaluator.hpp"

#include "control/ticks.hpp"

namespace sumout {
namespace {

using Gate = Circuit::Gate;

// A number for each gate, within the budget.
class GateValues {
 public:
  GateValues(Gate gates, Budget& budget) : memory_(budget), ticks_(budget) {
    memory_.resize(gates * sizeof(Number));
    values_.resize(gates);
  }

  Number& operator[](Gate gate) { return values_[gate]; }
  // Accounts for a value that is final, and for the work on it.
  void settle(Gate gate, std::size_t inputs) {
    const std::size_t bytes = values_[gate].is_boxed() ? values_[gate].boxed_bytes() : 0;
    if (bytes != 0) memory_.resize(memory_.bytes() + bytes);
    ticks_.spend((inputs + 1) * (10 + bytes));
  }

 private:
  Reservation memory_;
  Ticks ticks_;
  std::vector<Number> values_;
};

class CircuitEvaluator final : public Evaluator {
 public:
  CircuitEvaluator(Circuit circuit, std::uint32_t width, Roundings extra)
      : circuit_(std::move(circuit)), variables_(circuit_.literals() / 2), width_(width), extra_(extra) {}

  [[nodiscard]] Counted count(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(variables_, given);
    const Weights weights(formula, context.arithmetic);
    return counted(go_up(weights, context.budget)[circuit_.root()], weights);
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> given, const Context& context) const override {
    const Formula formula = with_weights(variables_, given);
    const Weights weights(formula, context.arithmetic);
    GateValues values = go_up(weights, context.budget);
    GateValues derivatives(circuit_.gates(), context.budget);
    derivatives[circuit_.root()] = weights.one();
    std::vector<Number> factors;
    std::vector<Number> terms;
    for (Gate gate = circuit_.gates(); gate-- > circuit_.literals();) {
      const std::span<const Gate> inputs = circuit_.inputs(gate);
      const Number own = std::move(derivatives[gate]);
      derivatives.settle(gate, 4 * inputs.size());
      if (own.is_zero()) continue;
      if (circuit_.is_sum(gate)) {
        for (const Gate input : inputs) derivatives[input] += own;
        continue;
      }
      factors.clear();
      for (const Gate input : inputs) factors.push_back(values[input]);
      products_of_others(factors, own, terms);
      for (std::size_t i = 0; i < inputs.size(); ++i) derivatives[inputs[i]] += terms[i];
    }
    const Roundings roundings = Roundings::of_circuit_pass_down(formula.variables(), circuit_.wires());
    Derivatives result{counted(values[circuit_.root()], weights), {}};
    for (Var var = 0; var < formula.variables(); ++var) {
      for (const bool value : {false, true})
        result.by_state.push(weights.unscaled_derivative({derivatives[Lit::of(var, value).code], roundings}, var));
      result.by_state.close();
    }
    return result;
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> given, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = with_weights(variables_, given);
    GateValues values = go_up(Weights(formula, context.arithmetic), context.budget);
    if (values[circuit_.root()].is_zero()) return std::nullopt;
    Draws draws(count, formula.variables(), context.budget);
    std::vector<Gate> open;
    for (std::size_t i = 0; i < count; ++i) {
      context.budget.check();
      for (open.assign(1, circuit_.root()); !open.empty();) {
        const Gate gate = open.back();
        open.pop_back();
        if (gate < circuit_.literals()) {
          draws[i][Lit{gate}.var()] = Lit{gate}.positive() ? 1 : 0;
        } else if (const std::span<const Gate> inputs = circuit_.inputs(gate); circuit_.is_sum(gate)) {
          open.push_back(inputs[chooser.pick(std::array{values[inputs[0]], values[inputs[1]]})]);
        } else {
          open.insert(open.end(), inputs.begin(), inputs.end());
        }
      }
    }
    return draws;
  }

 private:
  [[nodiscard]] Counted counted(const Number& total, const Weights& weights) const {
    return {weights.unscaled({total, Roundings::of_search(variables_.variables()) + extra_}), width_};
  }

  [[nodiscard]] GateValues go_up(const Weights& weights, Budget& budget) const {
    GateValues values(circuit_.gates(), budget);
    for (Gate gate = 0; gate < circuit_.literals(); ++gate) values[gate] = weights[Lit{gate}];
    const Number one = weights.one();
    for (Gate gate = circuit_.literals(); gate < circuit_.gates(); ++gate) {
      const std::span<const Gate> inputs = circuit_.inputs(gate);
      if (circuit_.is_sum(gate)) {
        values[gate] = weights.arithmetic().add(values[inputs[0]], values[inputs[1]]);
      } else {
        Number product = one;
        for (const Gate input : inputs) {
          if (!values[input].is_one()) product *= values[input];
        }
        values[gate] = std::move(product);
      }
      values.settle(gate, inputs.size());
    }
    return values;
  }

  Circuit circuit_;
  Formula variables_;  // With no factor: it only carries weights.
  std::uint32_t width_;
  Roundings extra_;
};

}  // namespace

std::shared_ptr<const Evaluator> circuit_evaluator(Circuit circuit, std::uint32_t width, Roundings extra) {
  return std::make_unique<CircuitEvaluator>(std::move(circuit), width, extra);
}

}  // namespace sumout
