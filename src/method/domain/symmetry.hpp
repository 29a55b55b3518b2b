// Values that the variables can exchange, as the colours of a graph can be.
#pragma once

#include "method/domain/csp.hpp"

namespace sumout::domain {

// Two places are interchangeable in a component if swapping them in each of its fields keeps its values, conflicts and
// weights. Two values of a field at such places are *twins*: their branches have the same count. A few variables, the
// *breakers*, may spoil a swap. It then serves in the components that have none of them.
class ValueSymmetry {
 public:
  // The weights are by value.
  ValueSymmetry(const Csp& csp, std::span<const Number> weights);

  // The twins of a value among the bits of its word, in the component that has the values `left`. They are all higher.
  [[nodiscard]] Word twins(int value, std::span<const Word> left) const;
  // What `value` becomes when the places of `a` and `b` are swapped.
  [[nodiscard]] int image(int value, int a, int b) const {
    assert(a - b == places_[a] - places_[b]);
    if (a == b) return value;
    return value + (places_[value] == places_[a] ? b - a : places_[value] == places_[b] ? a - b : 0);
  }
  // A set of the breakers' values, if these are so few that it pays to branch on them first. Otherwise it has no words.
  [[nodiscard]] std::span<const Word> urgent() const { return urgent_; }

 private:
  struct Swap {
    int distance = 0;            // From the lower place to the higher.
    std::vector<Word> lows{};    // The values at the lower place whose fields have the higher too.
    std::vector<Word> banned{};  // It serves only where none of these values is left.
  };

  std::vector<std::uint8_t> places_;      // By value.
  std::vector<std::vector<Swap>> swaps_;  // By the lower place.
  std::vector<Word> urgent_;
};

}  // namespace sumout::domain
