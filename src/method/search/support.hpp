// The variables whose values fix those of all shown variables that search still has.
#pragma once

#include <vector>

#include "formula/formula.hpp"
#include "method/search/component.hpp"

namespace sumout::search {

// The set starts as the formula's independent support. A component with none of its variables has at most one
// assignment to its shown variables, provided that the rest of the formula has a model. If the rest has none, the
// branch counts 0, and what was cached within it is withdrawn.
//
// When the output of a gate leaves as a loose end, it no longer ties down its inputs. So if it is in the support, its
// inputs join the support for as long as it is away.
class Support {
 public:
  Support(const Formula& formula, bool uses_definitions, Lists<Var> gate_inputs)
      : members_((formula.variables() + 63) / 64), gate_inputs_(std::move(gate_inputs)) {
    const bool has_definitions = uses_definitions && !formula.is_defined.empty();
    for (Var var = 0; var < formula.variables(); ++var) {
      if (!formula.is_hidden(var) && !(has_definitions && formula.is_defined[var])) flip(var);
    }
  }

  [[nodiscard]] bool meets(SparseBits variables) const {
    for (std::uint32_t i = 0; i < variables.size; ++i) {
      if ((variables.words[i] & members_[variables.index(i)]) != 0) return true;
    }
    return false;
  }

  // In the order in which the loose ends leave.
  void note_loose_end(Var var) {
    if (has(var)) add(gate_inputs_[var]);
  }
  void add(std::span<const Var> vars) {
    for (const Var var : vars) {
      if (has(var)) continue;
      flip(var);
      added_.push_back(var);
    }
  }
  [[nodiscard]] std::span<const Var> added() const { return added_; }
  // Keeps only the first so many of those that were added.
  void truncate(std::size_t size) {
    assert(size <= added_.size());
    for (; added_.size() > size; added_.pop_back()) flip(added_.back());
  }

 private:
  [[nodiscard]] bool has(Var var) const { return (members_[var / 64] >> var % 64 & 1) != 0; }
  void flip(Var var) { members_[var / 64] ^= Word{1} << var % 64; }

  std::vector<Word> members_;
  Lists<Var> gate_inputs_;
  std::vector<Var> added_;
};

}  // namespace sumout::search
