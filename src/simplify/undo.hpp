// How to turn a model of a simplified formula into one of the original.
#pragma once

#include <span>
#include <vector>

#include "problem/formula.hpp"

namespace sumout {

// All literals here are the original formula's.
class Undo {
 public:
  // A variable that left the formula because nothing constrained it, with the weights that it had by then.
  struct Free {
    Var var;
    Number if_true;
    Number if_false;
  };

  // If this clause or XOR is false, flipping the variable of its first literal mends it and breaks nothing that was
  // removed later. Fixed, merged and eliminated variables and blocked clauses are all recorded so.
  void add_repair(std::span<const Lit> literals, bool is_xor = false) {
    repairs_.add(literals);
    is_xor_.push_back(is_xor);
  }
  void add_free(Free free) { free_.push_back(std::move(free)); }

  [[nodiscard]] std::span<const Free> free_variables() const { return free_; }
  // Completes a model in which the simplified formula's variables and the free ones have their values.
  void repair(std::vector<bool>& model) const;

 private:
  Lists<Lit> repairs_;
  std::vector<bool> is_xor_;
  std::vector<Free> free_;
};

}  // namespace sumout
