// One assignment, in the place of an evaluator that would draw it.
#pragma once

#include <memory>
#include <stdexcept>

#include "evaluate/evaluator.hpp"

namespace sumout {

// It can only draw, and always draws these states.
inline std::shared_ptr<const Evaluator> model_evaluator(std::vector<State> states) {
  struct OneModel final : Evaluator {
    std::vector<State> states;

    [[nodiscard]] Counted count(std::span<const Number>, const Context&) const override {
      throw std::logic_error("one model tells no count");
    }
    [[nodiscard]] Derivatives differentiate(std::span<const Number>, const Context&) const override {
      throw std::logic_error("one model tells no derivatives");
    }
    [[nodiscard]] std::optional<Draws> draw(std::span<const Number>, std::size_t count, Chooser&,
                                            const Context& context) const override {
      Draws draws(count, static_cast<Var>(states.size()), context.budget);
      for (std::size_t i = 0; i < count; ++i) std::ranges::copy(states, draws[i].begin());
      return draws;
    }
  };
  auto model = std::make_unique<OneModel>();
  model->states = std::move(states);
  return model;
}

// The draw that takes the heaviest option at each choice. Nothing if the count is 0.
inline std::optional<std::vector<State>> best_model(const Evaluator& evaluator, std::span<const Number> weights,
                                                    const Context& context) {
  Chooser chooser({context.arithmetic.bits, true}, 0);
  std::optional<Draws> draws = evaluator.draw(weights, 1, chooser, context);
  if (!draws) return std::nullopt;
  return std::vector((*draws)[0].begin(), (*draws)[0].end());
}

}  // namespace sumout
