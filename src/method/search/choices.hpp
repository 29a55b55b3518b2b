// What search keeps beside its counts when some variables are maximised.
#pragma once

#include "formula/circuit.hpp"
#include "method/search/component.hpp"

namespace sumout::search {

// A count, and for a choice the product of the best values that give it.
struct Outcome {
  Number count;
  Circuit::Gate gate = kNone;
};

// A component that has a maximised variable is a *choice*. Its best assignment to those variables is a product in the
// search's circuit. That gate and its count are kept here, and the frames and the cache hold only the entry's name.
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

  // A name is never 0.
  Number add(Outcome outcome) {
    boxed_bytes_ += outcome.count.boxed_bytes();
    outcomes_.push_back(std::move(outcome));
    return static_cast<std::int64_t>(outcomes_.size());
  }
  const Outcome& operator[](const Number& name) const { return outcomes_[name.word() - 1]; }
  [[nodiscard]] std::size_t bytes() const { return 2 * sizeof(Outcome) * outcomes_.capacity() + boxed_bytes_; }

 private:
  std::vector<Word> members_;
  bool is_used_;
  std::vector<Outcome> outcomes_;
  std::size_t boxed_bytes_ = 0;
};

}  // namespace sumout::search
