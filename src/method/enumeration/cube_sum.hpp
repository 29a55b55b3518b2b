// The sum of disjoint cubes: their total weight for a count, and a circuit for any other question.
#pragma once

#include "evaluate/circuit_evaluator.hpp"
#include "method/enumeration/witness.hpp"

namespace sumout::enumeration {

class CubeSum {
 public:
  CubeSum(const Formula& formula, const Context& context);

  // Adds the cube of a witness that is a model.
  void add(const Witness& witness, Ticks& ticks);
  [[nodiscard]] std::uint64_t cubes() const { return cubes_; }
  [[nodiscard]] RoundedCount total() const;
  // Null if there is no cube. This uses up the circuit.
  std::shared_ptr<const Evaluator> take_evaluator();
  [[nodiscard]] std::size_t bytes() const { return circuit_ ? circuit_->bytes() : 0; }

 private:
  struct Weights {
    Var var;
    RoundedCount if_true, if_false, if_free;
  };

  void add_weight(const Witness& witness, Ticks& ticks);
  void add_gate(const Witness& witness, Ticks& ticks);

  std::vector<Weights> shown_;
  // Entry i is the sum of 2^i cubes if bit i of their number is set. A term so meets few additions, and few roundings.
  std::vector<RoundedCount> sums_;
  std::uint64_t cubes_ = 0;
  std::optional<Circuit> circuit_;
  std::vector<Circuit::Gate> cube_gates_;
  std::vector<Circuit::Gate> blocks_;  // The inputs of the last cube's gate.
};

}  // namespace sumout::enumeration
