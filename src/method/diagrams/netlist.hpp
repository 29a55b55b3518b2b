// A formula as one gate over the variables that no gate defines.
#pragma once

#include <optional>

#include "control/ticks.hpp"
#include "formula/formula.hpp"

namespace sumout {

// Its *nodes* are numbered like variables, each after its operands, and a literal of one is that node or its negation.
// The first are the formula's variables, of which it uses only the inputs.
struct Netlist {
  [[nodiscard]] Var nodes() const { return operands.size(); }
  [[nodiscard]] bool is_gate(Var node) const { return node >= variables; }

  Var variables = 0;
  // A gate is the conjunction of its operands, unless it is a *sum*: a linear constraint on those, which are inputs.
  Lists<Lit> operands;
  std::vector<std::uint32_t> sum_of;  // By node: its place among the sums, or kNone.
  std::vector<Linear> sums;
  std::vector<Lit> value_of;  // By variable. That of an input is its own positive literal.
  Lit root;
  Var defined = 0;                // So many variables are no inputs.
  std::uint32_t constraints = 0;  // So many factors are more than definitions.
};

// The formula is settled. Only variables that `may_go` can be defined, and a shown one only by shown inputs. Nothing if
// a large linear constraint has a gate among its terms.
std::optional<Netlist> netlist_of(const Formula& formula, const std::vector<bool>& may_go, Ticks& ticks);

// Gives the defined variables of a model their values, from those of the inputs.
void complete(const Netlist& netlist, std::span<State> model);

}  // namespace sumout
