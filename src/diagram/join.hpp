// One step of a plan on diagrams, which can pause and go on.
#pragma once

#include <map>

#include "diagram/diagrams.hpp"

namespace sumout::diagram {

// Multiplies the factors and the operands, and removes the variables, with their weights or without.
class Join {
 public:
  Join(Diagrams& engine, std::span<const std::uint32_t> factors, std::vector<Diagram> operands,
       std::span<const Var> removed, Ticks& ticks, bool weighs = true);

  // Empty if the ticks run out. The next call goes on from there, provided that the engine runs no other join between.
  std::optional<Diagram> resume(Ticks& ticks);

 private:
  bool conjoin(Ticks& ticks);
  void enter(Diagram operand) { operands_.emplace(operand.size(), std::move(operand)); }
  std::optional<Diagram> multiply(Diagram& f, Diagram& g, bool removes, Ticks& ticks);

  Diagrams& engine_;
  std::vector<Diagram> factors_;
  std::size_t gap_ = 1;  // The next product is of the factors next_ and next_ + gap_.
  std::size_t next_ = 0;
  std::multimap<std::size_t, Diagram> operands_;  // By size.
  std::vector<Removal> removals_;
  bool exists_;
  bool is_paused_ = false;
};

}  // namespace sumout::diagram
