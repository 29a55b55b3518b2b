// The sums and products that a search has made, as a function of the literals' weights.
#pragma once

#include <span>
#include <vector>

#include "formula/formula.hpp"

namespace sumout::search {

// The inputs of a product have no variable in common, and the two of a sum have the same variables and no model in
// common (a smooth decision-DNNF). Gates are numbered with the literals first, and each after its inputs.
class Circuit {
 public:
  using Gate = std::uint32_t;

  explicit Circuit(Var variables);

  static Gate literal(Lit lit) { return lit.code; }
  // The sum of the variable's two literals.
  [[nodiscard]] Gate either(Var var) const { return literals_ + var; }
  Gate add_sum(Gate a, Gate b) { return add(std::array{a, b}, true); }
  Gate add_product(std::span<const Gate> inputs) { return inputs.size() == 1 ? inputs[0] : add(inputs, false); }
  void set_root(Gate root) { root_ = root; }

  // Only what the root depends on, with each variable v renamed to names[v].
  [[nodiscard]] Circuit trimmed(std::span<const Var> names) const;

  // kNone if there is no model.
  [[nodiscard]] Gate root() const { return root_; }
  [[nodiscard]] Gate literals() const { return literals_; }
  [[nodiscard]] Gate gates() const { return literals_ + inputs_.size(); }
  [[nodiscard]] bool is_sum(Gate gate) const { return is_sum_[gate - literals_]; }
  [[nodiscard]] std::span<const Gate> inputs(Gate gate) const { return inputs_[gate - literals_]; }
  [[nodiscard]] std::size_t wires() const { return inputs_.items().size(); }
  // With room for the lists to grow, or to be trimmed.
  [[nodiscard]] std::size_t bytes() const { return 3 * sizeof(Gate) * (wires() + gates()); }
  [[nodiscard]] bool is_full() const { return wires() + gates() > UINT32_MAX / 2; }

 private:
  Gate add(std::span<const Gate> inputs, bool is_sum) {
    inputs_.add(inputs);
    is_sum_.push_back(is_sum);
    return gates() - 1;
  }

  Gate literals_;
  Lists<Gate> inputs_;
  std::vector<bool> is_sum_;
  Gate root_ = kNone;
};

}  // namespace sumout::search
