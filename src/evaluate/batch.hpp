// The logarithm of a circuit's count, and its gradient, under many weights at once.
#pragma once

#include "control/budget.hpp"
#include "formula/circuit.hpp"
#include "table/lanes.hpp"

namespace sumout {

// Eight members of a batch go through the circuit together, one in each lane of the processor's vectors. They first try
// plain doubles, under weights that are scaled to add up to 1. If a count comes near the least double, each value gets
// an exponent of its own, as the split rows of a table do.
class BatchCircuit {
 public:
  // The weights of variables that the circuit lacks are ignored.
  explicit BatchCircuit(const Circuit& circuit);

  struct Members {
    std::span<const double> weights;  // For each member, by literal code. They are finite and not negative.
    const Lists<Lit>& excluded;   // Literals that weigh 0 and have no derivative: one list for all, or one for each.
    std::span<double> logs;       // Minus infinity for a count of 0, whose gradient is all 0.
    std::span<double> gradients;  // Like the weights.
  };
  void run(const Members& members, Budget& budget) const;

 private:
  template <bool kIsSplit>
  class Worker;

  std::uint32_t literals_;
  std::vector<Var> variables_;
  // The values are numbered with the literals' first, then 0 and 1, and then the steps'. The last step is the root.
  std::vector<table::BatchStep> steps_;
};

}  // namespace sumout
