// What is left of a small formula under an assignment.
#pragma once

#include <array>
#include <vector>

#include "sat/propagator.hpp"

namespace sumout::conditioning {

// Clauses of two and of three literals lie apart, so that the loops over their literals are unrolled.
class Residual {
 public:
  // The clause has at least two variables.
  void add(std::span<const Lit> clause);
  // Takes the open literals of the other's clauses that are not true. Propagation is complete.
  void assign_restricted(const Residual& other, const Propagator& state);

  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::array<Lit, 2>& clause : binaries_) visit(clause);
    for (const std::array<Lit, 3>& clause : ternaries_) visit(clause);
    for (const std::span<const Lit> clause : longer_) visit(clause);
  }
  [[nodiscard]] std::size_t size() const { return binaries_.size() + ternaries_.size() + longer_.size(); }
  // The ticks of one pass over the clauses.
  [[nodiscard]] std::size_t pass_ticks() const {
    return 20 + 2 * binaries_.size() + 3 * ternaries_.size() + 3 * longer_.items().size();
  }

 private:
  std::vector<std::array<Lit, 2>> binaries_;
  std::vector<std::array<Lit, 3>> ternaries_;
  Lists<Lit> longer_;
};

}  // namespace sumout::conditioning
