// The engines whose cost is not known in advance. They take turns of growing length, and keep what they have done.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "engine/search/circuit.hpp"
#include "execute/outcome.hpp"
#include "execute/preparation.hpp"

namespace sumout {

// The way of counting a part that proved fastest.
struct Winner {
  std::optional<Outcome> outcome;  // Empty for the tables, which win without running.
  Planned planned;                 // For tables and diagrams.
  Ordering diagram_order;
  std::optional<search::Circuit> circuit;  // For search, unless only the count is wanted.
};

class Contenders {
 public:
  explicit Contenders(const Context& context);
  Contenders(const Contenders&) = delete;
  Contenders& operator=(const Contenders&) = delete;
  ~Contenders();

  // Gives each engine one turn on the best plan so far, and charges the preparation for it.
  std::optional<Winner> take_turns(Preparation& preparation);

  // Does the work, of about so many ticks. If search has other threads, it runs on them ahead of its next turn; should
  // it finish, the work is broken off.
  std::optional<Winner> meanwhile(double ticks, const std::function<void()>& work);

  // Whether search, judging by its progress, will finish long before tables that take so many ticks.
  [[nodiscard]] bool will_beat(double table_ticks) const;
  // Whether search's pace, on all its threads, says so. Simplifying and planning can then wait.
  [[nodiscard]] bool search_ends_next_turn(double spent) const;

 private:
  class Pace;
  struct OnDiagrams;
  struct BySearch;
  std::optional<Winner> diagrams_turn(const Preparation& preparation, Ticks& ticks);
  std::optional<Winner> diagrams_turns(Preparation& preparation, double spent);
  void restart_search_if_due(const Preparation& preparation);
  std::optional<Winner> run_search(double most_ticks);
  std::optional<Winner> search_turn(Preparation& preparation, double ticks);

  const Context& context_;
  int threads_ = 0;  // For search, once it has begun.
  std::unique_ptr<OnDiagrams> diagrams_;
  double diagrams_failed_at_ = HUGE_VAL;  // The cost of the plan on which they ran out of memory.
  std::unique_ptr<BySearch> search_;
};

}  // namespace sumout
