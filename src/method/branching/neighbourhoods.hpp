// Improves an assignment by freeing a few neighbouring variables at a time, and finding their best states exactly.
#pragma once

#include "base/random.hpp"
#include "method/branching/log_model.hpp"

namespace sumout::maximising {

// Neighbourhoods grow while they are easy, and shrink when one is not.
class Neighbourhoods {
 public:
  // The model must outlive it.
  Neighbourhoods(const LogModel& model, std::uint64_t seed);

  // Works on the states of the maximised variables until the ticks run out. Returns whether it has changed any.
  bool improve(std::span<State> states, Ticks& ticks);

 private:
  void choose(Ticks& ticks);
  void take(Var var);
  [[nodiscard]] LogModel part(std::span<const State> states, Ticks& ticks) const;

  const LogModel& model_;
  Random random_;
  Lists<std::uint32_t> tables_with_;
  std::vector<Var> maximised_;
  double size_ = 8;  // In maximised variables.

  // The neighbourhood, with all other variables that it reaches without passing a maximised one.
  std::vector<Var> members_;
  std::vector<Var> number_;  // Among those, or kNone.
  std::vector<std::uint32_t> tables_;
};

}  // namespace sumout::maximising
