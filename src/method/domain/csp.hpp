// A formula as a constraint satisfaction problem (CSP): variables of many values, and pairs of values that conflict.
#pragma once

#include <optional>

#include "method/domain/encoding.hpp"

namespace sumout::domain {

using Word = std::uint64_t;

// A value is a bit in a few words. Each variable has a *field* of neighbouring bits, and the fields of a word are
// equally wide. Solutions and the formula's models correspond one to one.
struct Csp {
  static constexpr std::size_t kMostWords = 32;

  struct Layout {
    Word tops = 0;    // The highest bit of each field.
    Word values = 0;  // The bits that are values, and that no clause rules out by itself.
    int width = 1;
  };

  std::vector<Layout> words;
  std::vector<std::vector<Lit>> literals;  // By bit: those that the value makes true.
  std::vector<Word> conflicts;             // By bit, a set of as many words.
};

// Whether a formula may be small enough. This costs nothing.
bool may_be_csp(const Formula& formula);

// Nothing if the values are too many, or the formula is too unlike a CSP. Its *likeness* is the smaller of two shares:
// that of its variables which are in larger groups, and that of its clauses between groups which join just two of
// those.
std::optional<Csp> as_csp(const Formula& formula, double least_likeness, Ticks& ticks);

}  // namespace sumout::domain
