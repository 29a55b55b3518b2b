// Boolean functions as users write them, in a graph where no gate stands twice. Front ends build their models here.
#pragma once

#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/list_index.hpp"
#include "base/lists.hpp"
#include "formula/literal.hpp"
#include "number/number.hpp"
#include "sumout/problem.hpp"

namespace sumout {

// Its *nodes* are numbered like variables, each after its operands. A literal of one is that node or its negation.
class Logic {
 public:
  enum class Kind : std::uint8_t { input, conjunction, parity, sum };

  // Each true operand adds its coefficient. All the numbers are integers.
  struct Sum {
    std::vector<Number> coefficients;
    Comparison comparison;
    Number bound;
  };

  static constexpr Lit kTrue{0};
  static constexpr Lit kFalse{1};

  Logic() { add_node(Kind::conjunction, {}); }

  Lit add_input() { return add_node(Kind::input, {}); }
  Lit all_of(std::vector<Lit> operands);
  Lit any_of(std::vector<Lit> operands);
  Lit differ(Lit a, Lit b);
  Lit at_least(std::int64_t count, std::span<const Lit> operands);
  Lit compare(std::span<const Lit> operands, Sum sum);

  // What some nodes of one graph have become in another.
  struct Images : std::unordered_map<Var, Lit> {
    Lit operator()(Lit lit) const { return at(lit.var()) ^ !lit.positive(); }
  };
  // Adds the cone of the other's roots, with `replacement(node)` for each input. The other may be this graph.
  Images copy(const Logic& other, std::span<const Lit> roots, const std::function<Lit(Var)>& replacement);

  // The roots' nodes and all that those depend on, in rising order. It does not enter a node for which `is_done`.
  [[nodiscard]] std::vector<Var> cone(std::span<const Lit> roots, const std::function<bool(Var)>& is_done = {}) const;
  // Whether no input stands under a negation, so that making one true cannot make the root false.
  [[nodiscard]] bool is_monotone(Lit root) const;

  [[nodiscard]] Var nodes() const { return operands_.size(); }
  [[nodiscard]] Kind kind(Var node) const { return kinds_[node]; }
  [[nodiscard]] std::span<const Lit> operands(Var node) const { return operands_[node]; }
  [[nodiscard]] const Sum& sum(Var node) const { return sums_.at(node); }

 private:
  Lit add_node(Kind kind, std::span<const Lit> operands);
  Lit find_or_add(Kind kind, std::span<const Lit> operands, ListIndex& index);

  Lists<Lit> operands_;
  std::vector<Kind> kinds_;
  std::unordered_map<Var, Sum> sums_;
  ListIndex conjunctions_;
  ListIndex parities_;
};

}  // namespace sumout
