// A Boolean function as a minimal automaton that reads each of its variables once, in a fixed order.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

struct Automaton {
  // For each value of the variable, a state of the next layer, or kNone if the function is then false.
  using Moves = std::array<std::uint32_t, 2>;
  struct Layer {
    Var var;
    std::vector<Moves> states;
  };

  // What these factors say about their shown variables. Nothing if a diagram on the way to it is too large.
  static std::optional<Automaton> of_projection(const Formula& formula, std::span<const std::uint32_t> factors,
                                                Ticks& ticks);

  // Moves each layer to the place where the states are fewest.
  void sift(Ticks& ticks);
  // The most states in one layer.
  [[nodiscard]] std::size_t width() const;
  // Adds clauses that hold where the function does. They define new shown variables, each layer's state in binary.
  void add_to(Formula& formula) const;

  bool is_false = false;
  std::vector<Layer> layers;  // The first has one state, and so has the end, which follows the last.
};

}  // namespace sumout
