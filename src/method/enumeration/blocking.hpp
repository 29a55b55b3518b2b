// Enumeration for few cubes that are each hard to find. CaDiCaL looks for a model, and a *blocking clause* then rules
// out its cube. The solver so chooses its own order, and simplifies the formula as it goes.
#pragma once

#include <memory>

#include "method/enumeration/cube_sum.hpp"

namespace sumout::enumeration {

class Blocking {
 public:
  Blocking(const Task& task, CubeSum sum, Ticks& ticks);
  Blocking(const Blocking&) = delete;
  Blocking& operator=(const Blocking&) = delete;
  ~Blocking();

  // Works on until it has one more cube or the ticks run out. Returns whether the sum is complete.
  bool resume(Ticks& ticks);
  [[nodiscard]] const CubeSum& sum() const { return sum_; }
  CubeSum& sum() { return sum_; }
  [[nodiscard]] double spent() const { return spent_; }
  // Of the formula's clauses and the blocking ones.
  [[nodiscard]] std::size_t literals() const { return literals_; }

 private:
  class Cadical;

  void add_to_solver(std::span<const Lit> clause, Ticks& ticks);
  bool ask_solver(Ticks& ticks);
  void take_cube(Ticks& ticks);

  const Task& task_;
  CubeSum sum_;
  Witness witness_;
  std::unique_ptr<Cadical> cadical_;
  std::size_t literals_ = 0;
  bool is_solving_ = true;  // Local search has failed, or has no model to start from.
  bool is_finished_ = false;
  double spent_ = 0;
  double spent_solving_ = 0;
  std::uint64_t solved_ = 0;
};

}  // namespace sumout::enumeration
