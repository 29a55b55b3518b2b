// A *module* is a gate whose inputs and inner gates nothing else uses. To the gates above it, it is just one variable.
#pragma once

#include "method/diagrams/netlist.hpp"
#include "plan/graph.hpp"

namespace sumout {

// What the root of a netlist depends on, with nested conjunctions merged.
struct Modules {
  // `is_hidden` is by variable. Only the root can be a module with a hidden input.
  Modules(const Netlist& given, const std::vector<bool>& is_hidden, Ticks& ticks);

  // An input or a module, as the gates above it see it.
  [[nodiscard]] bool is_variable(Var node) const { return !netlist.is_gate(node) || is_module[node]; }

  Netlist netlist;  // Its root is a gate, which nothing negates. It has no values of variables.
  std::vector<bool> is_module;
  std::vector<std::uint32_t> uses;  // By node: in how many gates it is an operand.
};

// Ways to sort each gate's operands for a walk from the root, whose order of first visits is that of the diagrams.
enum class GateOrder : std::uint8_t {
  latest_first,    // Gates are numbered outwards from the inputs, so this goes down the longest paths first.
  lightest_first,  // A gate weighs as much as its operands, each divided by its uses.
};

struct GateWalk {
  Ordering variables;      // All nodes, the top one first.
  std::vector<Var> gates;  // Each after its operands.
};
GateWalk walk_gates(const Modules& modules, GateOrder order, Ticks& ticks);

}  // namespace sumout
