// A constraint as a minimal automaton that reads each of its variables once, in a fixed order.
#pragma once

#include <vector>

#include "formula/formula.hpp"

namespace sumout {

struct Automaton {
  struct Layer {
    Var var;
    std::uint32_t values = 2;  // Of the variable.
    // For each state and each value, the value fastest: a state of the next layer, or kNone if the constraint fails.
    std::vector<State> moves{};

    [[nodiscard]] std::uint32_t states() const { return static_cast<std::uint32_t>(moves.size() / values); }
    [[nodiscard]] State move(State state, State value) const { return moves[std::size_t{values} * state + value]; }
  };

  // The most states in one layer.
  [[nodiscard]] std::uint32_t width() const;

  // These two add the constraint to a formula. They define new variables for each layer's state, with the quantifier of
  // the variable that was last read. So no variable may be read after one of a lower rank.

  // In clauses, with each state in binary. All its variables are Boolean.
  void add_as_clauses(Formula& formula) const;
  // With one variable for each state.
  void add_as_chain(Formula& formula) const;

  bool is_false = false;
  std::vector<Layer> layers;  // The first has one state, and so has the end, which follows the last.
};

// Adds the factor that gives `output` by the inputs, as a transition does, in the form that tables take fastest. With
// kNone for the output, the factor only allows the rows whose move is 0.
void add_transition(Formula& formula, std::span<const Var> inputs, Var output, std::span<const State> moves);

}  // namespace sumout
