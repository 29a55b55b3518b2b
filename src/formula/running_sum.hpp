// A linear constraint as an automaton whose state is the sum so far.
#pragma once

#include <functional>
#include <optional>

#include "control/ticks.hpp"
#include "formula/automaton.hpp"

namespace sumout {

class RunningSum {
 public:
  // About what one move of the automaton costs to find.
  static constexpr std::size_t kTicksForAMove = 40;

  // It reads the variables in rising order of their turns.
  RunningSum(const Formula& formula, const Linear& linear, const std::function<std::int64_t(Var)>& turn_of);

  // A bound on the moves that finding the automaton needs. It takes no time to speak of.
  [[nodiscard]] double most_moves() const;
  // It has only the sums that can be reached, and one state for all from which the same completions satisfy the
  // constraint. Nothing if that takes more moves than this. Throws Stopped.
  [[nodiscard]] std::optional<Automaton> automaton(double allowed_moves, Ticks& ticks) const;

 private:
  struct Read {
    Var var;
    std::vector<Number> addends;  // By state.
  };
  // The sums at which the intervals of a layer start, in rising order.
  using Starts = std::vector<Number>;

  [[nodiscard]] Starts within_reach(std::size_t layer, const Starts& starts) const;
  [[nodiscard]] std::vector<Starts> intervals(double allowed_moves, Reservation& memory, Ticks& ticks) const;
  [[nodiscard]] std::vector<State> moves_of(std::size_t layer, const Starts& from, const Starts& to) const;

  const Linear& linear_;
  std::vector<Read> reads_;
  std::size_t condition_ = SIZE_MAX;  // Its place among the reads.
  std::vector<Number> lowest_{0};     // By layer: the least sum and the greatest before it.
  std::vector<Number> highest_{0};
};

}  // namespace sumout
