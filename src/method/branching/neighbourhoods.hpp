// Improves an assignment by freeing a few neighbouring variables at a time, and finding their best states exactly.
#pragma once

#include "base/random.hpp"
#include "relax/log_model.hpp"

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
  [[nodiscard]] LogModel local_model(std::span<const State> states, Ticks& ticks);
  void add_clause(std::uint32_t clause, std::span<const State> states, LogModel& local);
  void add_table(std::uint32_t table, std::span<const State> states, LogModel& local);

  const LogModel& model_;
  Random random_;
  RowWalk walk_{model_.formula};
  Lists<std::uint32_t> factors_with_;
  std::vector<Var> maximised_;
  double size_ = 8;  // In maximised variables.

  // The neighbourhood, with all other variables that it reaches without passing a maximised one.
  std::vector<Var> members_;
  std::vector<Var> number_;  // By variable: its place among the members, or kNone.
  std::vector<std::uint32_t> factors_;
};

}  // namespace sumout::maximising
