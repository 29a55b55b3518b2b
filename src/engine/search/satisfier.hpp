// Asks whether one component has a model, by conflict-driven search without splitting or caching.
#pragma once

#include <vector>

#include "engine/search/component.hpp"
#include "engine/search/learner.hpp"
#include "problem/budget.hpp"

namespace sumout::search {

// It shares the trail and the learnt clauses with the counting search, which an outside solver could not. Variables of
// recent conflicts move to the front of its queue.
class Satisfier {
 public:
  enum class Status { satisfied, refuted, paused };

  Satisfier(Propagator& state, Learner& learner, Var variables)
      : state_(state), learner_(learner), place_(variables, kNone) {}

  // The component's variables are open, and propagation is complete.
  void start(Component component);
  // Leaves its assignments on the trail. When refuted, lesson() is about a level from before the start.
  Status resume(Ticks& ticks);
  [[nodiscard]] Learner::Lesson lesson() const { return lesson_; }

 private:
  void jump(std::uint32_t level);
  void move_to_front(std::span<const Var> vars);
  void renumber();

  Propagator& state_;
  Learner& learner_;
  std::uint32_t base_level_ = 0;
  std::vector<Var> queue_;            // The front is at the end. A variable's older places are stale.
  std::vector<std::uint32_t> place_;  // kNone outside the component.
  std::vector<Var> moving_;
  std::size_t variables_ = 0;
  std::size_t unsearched_ = 0;  // The queue is assigned from here on.
  std::uint64_t conflicts_ = 0;
  std::uint64_t restarts_ = 0;
  std::uint64_t next_restart_ = 0;
  Learner::Lesson lesson_;
};

}  // namespace sumout::search
