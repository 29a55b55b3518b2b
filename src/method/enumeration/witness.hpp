// An assignment that proves a cube, and the local search that turns it into the next one.
#pragma once

#include "base/random.hpp"
#include "control/ticks.hpp"
#include "method/enumeration/task.hpp"
#include "sat/propagator.hpp"

namespace sumout::enumeration {

// Some variables of the support are *free*, and all other variables have a value. A clause without a true literal is
// *broken*. If none is, every choice for the free variables gives a model.
class Witness {
 public:
  explicit Witness(const Task& task);

  [[nodiscard]] bool is_free(Var var) const { return true_literals_[var] == kFree; }
  [[nodiscard]] Lit true_literal(Var var) const {
    assert(!is_free(var));
    return true_literals_[var];
  }
  [[nodiscard]] bool is_model() const { return broken_.empty(); }

  // Takes the values that `held` has, and mends the broken clauses by changing the other variables.
  // If that takes more than about `effort` ticks, the assignment is left as it was and the answer is false.
  bool try_to_mend(const Propagator& held, double effort, Ticks& ticks);
  // Frees the variables of the support that it can, without changing those that are assigned in `held`.
  // Freeing one is taken to save `worth` ticks.
  void generalise(const Propagator& held, double worth, Ticks& ticks);

 private:
  static constexpr Lit kFree{kNone};
  struct Tally {
    std::uint32_t true_literals = 0;
    Var sum = 0;  // The XOR of their variables. If there is one true literal, this names it.
  };

  void change(Var var, Lit to);
  void change_for_now(Var var, Lit to);
  bool walk(const Propagator& held, bool may_fix_free, double effort);
  Lit best_flip(std::uint32_t clause, const Propagator& held, bool may_fix_free);

  const Task& task_;
  Lists<std::uint32_t> occurrences_;  // By literal.
  std::vector<Tally> tallies_;        // By clause, as is the next.
  std::vector<std::uint32_t> places_in_broken_;
  std::vector<std::uint32_t> broken_;
  std::vector<Lit> true_literals_;     // By variable, as are the next three.
  std::vector<std::uint32_t> breaks_;  // The clauses in which it has the only true literal.
  std::vector<std::uint64_t> flipped_at_;
  std::vector<double> balances_;              // The ticks that attempts to free it may still take.
  std::vector<std::pair<Var, Lit>> changes_;  // Of the current attempt, with the former literals.
  std::uint64_t flips_ = 0;
  std::size_t work_ = 0;  // In ticks, not yet spent.
  Random random_{1};
};

}  // namespace sumout::enumeration
