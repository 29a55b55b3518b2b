// Asks whether one component has a model, by conflict-driven search without splitting or caching.
#pragma once

#include <vector>

#include "control/ticks.hpp"
#include "method/search/component.hpp"
#include "sat/learner.hpp"

namespace sumout::search {

// The satisfier shares the trail and the learnt clauses with the counting search, which an outside solver could not. It
// branches on the variables of recent conflicts.
class Satisfier {
 public:
  enum class Status { satisfied, refuted, paused };

  Satisfier(Propagator& state, Learner& learner, Var variables, std::uint64_t restart_unit)
      : state_(state), learner_(learner), restart_unit_(restart_unit), place_(variables, kNone) {}

  // The component's variables are open, and propagation is complete.
  void start(Component component);
  // Leaves its assignments on the trail. When refuted, backjump() is about a level from before the start.
  Status resume(Ticks& ticks);
  [[nodiscard]] Learner::Backjump backjump() const { return backjump_; }
  // Since the start.
  [[nodiscard]] std::uint64_t conflicts() const { return conflicts_; }

 private:
  void jump(std::uint32_t level);
  void bump(std::span<const Var> vars);
  Var choose();

  Propagator& state_;
  Learner& learner_;
  std::uint64_t restart_unit_;  // In conflicts.
  std::uint32_t base_level_ = 0;
  std::vector<Var> variables_;
  std::vector<std::uint32_t> place_;  // By variable: its index in `variables_`, or kNone.
  std::size_t unsearched_ = 0;        // Until the first conflict, the variables are taken from the last down.
  Activities activities_{std::vector<double>()};  // By place. After the first conflict, all open places are queued.
  std::uint64_t conflicts_ = 0;
  std::uint64_t restarts_ = 0;
  std::uint64_t next_restart_ = 0;
  Learner::Backjump backjump_;
};

}  // namespace sumout::search
