// A formula as a constraint satisfaction problem (CSP): variables of many values, and pairs of values that conflict.
#pragma once

#include <memory>

#include "method/domain/encoding.hpp"

namespace sumout::domain {

using Word = std::uint64_t;

// A value is a bit in a few words. Each variable has a *field* of neighbouring bits, and the fields of a word are
// equally wide. A value's *place* is its position within its field. Solutions and the formula's models correspond one
// to one.
struct Csp {
  static constexpr std::size_t kMostWords = 32;

  struct Layout {
    Word tops = 0;    // The highest bit of each field.
    Word values = 0;  // The bits that are values.
    int width = 1;
  };

  std::vector<Layout> words;
  Lists<Lit> literals;          // By bit: those that the value makes true. A helper for a wide clause has none.
  std::vector<Word> conflicts;  // By bit, a set of as many words.
  // The smaller of two fractions: that of the formula's variables which are in groups of more than two values, and that
  // of its clauses between groups which join just two such groups.
  double likeness = 1;
};

// Null if the values are too many, or the likeness is less than this. The formula has only clauses.
std::shared_ptr<const Csp> as_csp(const Formula& formula, double least_likeness, Ticks& ticks);

}  // namespace sumout::domain
