// The engines whose cost is not known in advance. They take turns of growing length, and keep what they have done.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "execute/outcome.hpp"
#include "execute/preparation.hpp"

namespace sumout {

class Contenders {
 public:
  explicit Contenders(const Context& context);
  Contenders(const Contenders&) = delete;
  Contenders& operator=(const Contenders&) = delete;
  ~Contenders();

  // Gives each engine one turn on the best plan so far, and charges the preparation for it.
  std::optional<Outcome> take_turns(Preparation& preparation);

  // Whether search, judging by its progress, will finish long before tables that take so many ticks.
  [[nodiscard]] bool will_beat(double table_ticks) const;

 private:
  struct OnDiagrams;
  struct BySearch;
  std::optional<Outcome> diagrams_turn(const Preparation& preparation, Ticks& ticks);
  std::optional<Outcome> search_turn(const Preparation& preparation, Ticks& ticks);

  const Context& context_;
  std::unique_ptr<OnDiagrams> diagrams_;
  double diagrams_failed_at_ = HUGE_VAL;  // The cost of the plan on which they ran out of memory.
  double diagrams_need_ = HUGE_VAL;       // The ticks to finish, at the pace of their last turn.
  std::unique_ptr<BySearch> search_;
};

}  // namespace sumout
