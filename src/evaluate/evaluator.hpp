// A formula with all the choices made for counting it, ready to answer under any weights.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "evaluate/chooser.hpp"
#include "evaluate/counted.hpp"
#include "formula/formula.hpp"

namespace sumout {

struct Derivatives {
  Counted total;
  // For each state of each shown variable, the count's derivative by its weight.
  Lists<RoundedCount> by_state;

  void operator+=(const Derivatives& more) {
    assert(by_state.items().size() <= more.by_state.items().size());
    total.count += total.credit(more.total);
    for (std::size_t i = 0; i < by_state.items().size(); ++i) by_state.items()[i] += more.by_state.items()[i];
  }
};

// Assignments to the same variables, one after another.
class Draws {
 public:
  Draws(std::size_t count, Var variables, Budget& budget) : memory_(budget), count_(count), variables_(variables) {
    if (static_cast<double>(count) * variables > 1e15) budget.out_of_memory();
    memory_.resize(count * variables * sizeof(State));
    states_.resize(count * variables);
  }

  [[nodiscard]] std::size_t size() const { return count_; }
  std::span<State> operator[](std::size_t index) { return std::span(states_).subspan(index * variables_, variables_); }

 private:
  Reservation memory_;
  std::size_t count_;
  Var variables_;
  std::vector<State> states_;
};

// Weights are by literal code, and real unless only the count is asked for. Variables beyond them weigh 1, and results
// may cover more variables than the caller knows. The formula's scale is left out. Threads may share an evaluator.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  [[nodiscard]] virtual Counted count(std::span<const Number> weights, const Context& context) const = 0;
  [[nodiscard]] virtual Derivatives differentiate(std::span<const Number> weights, const Context& context) const = 0;
  // Models, of which the shown part counts, or nothing if the count is 0. No weight is negative.
  [[nodiscard]] virtual std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                                  const Context& context) const = 0;
};

// The count under the formula's weights, times its scale.
inline Counted scaled_count(const Evaluator& evaluator, const Formula& weighed, const Context& context) {
  Counted counted = evaluator.count(weighed.weights, context);
  counted.count *= RoundedCount::of_product(weighed.scale, context.arithmetic);
  return counted;
}

// The formula under these weights, as an evaluator takes them.
inline Formula with_weights(Formula formula, std::span<const Number> weights) {
  assert(weights.size() <= formula.weights.size());
  std::fill(std::ranges::copy(weights, formula.weights.begin()).out, formula.weights.end(), 1);
  return formula;
}

}  // namespace sumout
