// The total weight of disjoint cubes.
#pragma once

#include "method/enumeration/witness.hpp"
#include "number/rounded_count.hpp"

namespace sumout::enumeration {

class CubeSum {
 public:
  CubeSum(const Formula& formula, Arithmetic arithmetic);

  // Adds the cube of a witness that is a model.
  void add(const Witness& witness, Ticks& ticks);
  [[nodiscard]] std::uint64_t cubes() const { return cubes_; }
  // About how many assignments they cover.
  [[nodiscard]] double volume() const { return volume_; }
  [[nodiscard]] RoundedCount total() const;

 private:
  struct Weights {
    Var var;
    RoundedCount if_true, if_false, if_free;
  };

  std::vector<Weights> shown_;
  // Entry i is the sum of 2^i cubes if bit i of their number is set. A term so meets few additions, and few roundings.
  std::vector<RoundedCount> sums_;
  std::uint64_t cubes_ = 0;
  double volume_ = 0;
};

}  // namespace sumout::enumeration
