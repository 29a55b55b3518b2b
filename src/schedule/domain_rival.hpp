// Gives the domain search its turns beside the pipeline.
#pragma once

#include "method/run.hpp"
#include "schedule/policy.hpp"

namespace sumout {

// It is no contender, because it needs the formula as it was written: simplifying takes the encoding apart.
class DomainRival {
 public:
  // Keeps a copy of the formula, if that may suit.
  DomainRival(const Formula& formula, const Context& context);

  // As a Rival.
  bool take_turn(double spent, double ahead);
  [[nodiscard]] const Standing::Claim& claim() const { return claim_; }
  // Once it has won. With the formula's scale.
  [[nodiscard]] const std::optional<Counted>& counted() const { return counted_; }

 private:
  [[nodiscard]] double share(double spent) const;
  void work(double length);
  void give_up();

  const Context& context_;
  Reservation memory_;
  std::optional<Formula> formula_;
  std::unique_ptr<Run> run_;
  Standing::Claim claim_;
  double paid_until_ = 0;  // The pipeline's ticks.
  std::optional<Counted> counted_;
};

}  // namespace sumout
