// Values that all variables can exchange, as the colours of a graph can be.
#pragma once

#include "method/domain/csp.hpp"

namespace sumout::domain {

// A value's *place* is its position within its field. Two places are interchangeable if swapping them in every field
// keeps all conflicts and weights.
class ValueSymmetry {
 public:
  ValueSymmetry() = default;
  // The weights are by value. Fields of several widths are taken to have no symmetry.
  ValueSymmetry(const Csp& csp, std::span<const Number> weights);

  // Among some values of one field, those whose branch counts as much as that of the lowest. That is so if each
  // variable has both places left, or neither.
  [[nodiscard]] Word twins(Word values, std::span<const Word> left) const {
    return later_twins_.empty() ? 0 : find_twins(values, left);
  }

 private:
  [[nodiscard]] Word find_twins(Word values, std::span<const Word> left) const;
  [[nodiscard]] bool is_symmetry(int first, int second, const Csp& csp, std::span<const Number> weights) const;

  int width_ = 1;
  Word bottoms_ = 0;               // The lowest bit of each field that a word has room for.
  std::vector<Word> later_twins_;  // By place: the higher places that are interchangeable with it. Empty if none are.
};

}  // namespace sumout::domain
