// A set of known variables that grows by every variable which a gate over known ones defines.
#pragma once

#include <functional>

#include "control/ticks.hpp"
#include "sat/clause_set.hpp"

namespace sumout {

class GateClosure {
 public:
  // Called with a variable and the factors that define it: some clauses, an XOR, or a reified linear constraint.
  // Returns whether to take it as known.
  using OnDefined = std::function<bool(Var, std::span<const std::uint32_t> gate)>;

  // The formula is settled. It stops finding gates when the ticks run out.
  GateClosure(const Formula& formula, Ticks& ticks);

  [[nodiscard]] bool is_known(Var var) const { return is_known_[var]; }
  // In clauses.
  [[nodiscard]] std::size_t frequency(Var var) const {
    return in_clauses_[Lit::of(var).code].size() + in_clauses_[(~Lit::of(var)).code].size();
  }

  void add(Var member, const OnDefined& on_defined);

 private:
  std::vector<std::uint32_t> ready_gate(Var var);
  void know(Var var);
  void count_down(std::uint32_t factor);

  const Formula& formula_;
  Ticks& ticks_;
  Lists<std::uint32_t> in_clauses_;
  Lists<std::uint32_t> in_others_;         // By variable: its XORs, and the reified constraints that have it as a term.
  std::vector<std::uint32_t> unknown_in_;  // By factor.
  std::vector<bool> is_known_;
  std::vector<std::uint32_t> given_by_;  // By variable: one of those factors in which only it is unknown, or kNone.
  ClauseSet ready_;                      // The clauses that have had exactly one unknown variable.
  std::vector<std::uint32_t> ready_factors_;
  Agenda agenda_;
};

}  // namespace sumout
