// What search keeps beside its counts when some variables are maximised.
#pragma once

#include "formula/circuit.hpp"
#include "method/search/component.hpp"

namespace sumout::search {

// A component that has a maximised variable is a *choice*. Its best assignment to those variables is a product in the
// search's circuit, and its count is kept here. The cache then holds the name of that gate.
class Choices {
 public:
  explicit Choices(const Formula& formula)
      : members_((formula.variables() + 63) / 64), is_used_(has_maximised(formula)) {
    for (Var var = 0; var < formula.variables(); ++var)
      members_[var / 64] |= Word{formula.is_maximised(var)} << var % 64;
  }

  [[nodiscard]] bool is_used() const { return is_used_; }
  // The maximised variables, as a bit set.
  [[nodiscard]] const std::vector<Word>& members() const { return members_; }
  [[nodiscard]] bool is_choice(Component component) const {
    const SparseBits variables = component.variables();
    for (std::uint32_t i = 0; is_used_ && i < variables.size; ++i) {
      if ((variables.words[i] & members_[variables.index(i)]) != 0) return true;
    }
    return false;
  }

  void record(Circuit::Gate gate, Number count) {
    counts_.resize(gate);
    boxed_bytes_ += count.boxed_bytes();
    counts_.push_back(std::move(count));
  }
  [[nodiscard]] const Number& count_of(Circuit::Gate gate) const { return counts_[gate]; }
  [[nodiscard]] std::size_t bytes() const { return 2 * sizeof(Number) * counts_.capacity() + boxed_bytes_; }

 private:
  std::vector<Word> members_;
  bool is_used_;
  std::vector<Number> counts_;  // By gate.
  std::size_t boxed_bytes_ = 0;
};

}  // namespace sumout::search
