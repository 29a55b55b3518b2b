#include "method/diagrams/modules.hpp"

#include "simplify/reduction.hpp"

namespace sumout {
namespace {

std::vector<std::uint32_t> uses_of(const Netlist& netlist) {
  std::vector<std::uint32_t> uses(netlist.nodes());
  for (Var node = netlist.nodes(); node-- > 0;) {
    if (node != netlist.root.var() && uses[node] == 0) continue;
    for (const Lit operand : netlist.operands[node]) ++uses[operand.var()];
  }
  return uses;
}

// Calls enter(node) at each visit, and leave(node) at the end of a node's first.
template <class Enter, class Leave>
void depth_first(const Lists<Lit>& operands, Var root, Enter enter, Leave leave) {
  std::vector<bool> is_seen(operands.size());
  enter(root, true);
  for (std::vector<std::pair<Var, std::size_t>> path{{root, 0}}; !path.empty();) {
    auto& [node, next] = path.back();
    if (next == operands[node].size()) {
      leave(node);
      path.pop_back();
      continue;
    }
    const Var operand = operands[node][next++].var();
    enter(operand, !is_seen[operand]);
    if (!is_seen[operand]) path.emplace_back(operand, 0);
    is_seen[operand] = true;
  }
}

// A gate is a module if all visits to the nodes below it fall within its own first one (Dutuit and Rauzy, 1996).
std::vector<bool> find_modules(const Netlist& netlist, const std::vector<bool>& is_hidden) {
  struct Dates {
    std::size_t first = 0;
    std::size_t last = 0;
  };
  std::vector<Dates> visits(netlist.nodes());
  std::vector<std::size_t> left_at(netlist.nodes());
  std::size_t now = 0;
  depth_first(
      netlist.operands, netlist.root.var(),
      [&](Var node, bool is_first) {
        visits[node] = {is_first ? now + 1 : visits[node].first, ++now};
      },
      [&](Var node) { left_at[node] = ++now; });
  std::vector<bool> is_module(netlist.nodes());
  for (Var node = 0; node < netlist.nodes(); ++node) {
    Dates below{SIZE_MAX, 0};
    for (const Lit operand : netlist.operands[node])
      below = {std::min(below.first, visits[operand.var()].first), std::max(below.last, visits[operand.var()].last)};
    is_module[node] = netlist.is_gate(node) && visits[node].first < below.first && below.last < left_at[node];
    visits[node] = {std::min(visits[node].first, below.first), std::max(visits[node].last, below.last)};
    if (!netlist.is_gate(node) && is_hidden[node]) visits[node].last = SIZE_MAX;
  }
  is_module[netlist.root.var()] = true;
  return is_module;
}

// A conjunction that only one other uses, and does not negate, becomes a part of that.
Netlist with_nested_merged(Netlist given) {
  given.operands.add({given.root});
  given.sum_of.push_back(kNone);
  given.root = Lit::of(given.nodes() - 1);
  const std::vector<std::uint32_t> uses = uses_of(given);
  std::vector<bool> is_merged(given.nodes());
  for (Var node = 0; node < given.nodes(); ++node) {
    if (given.sum_of[node] != kNone || (uses[node] == 0 && node != given.root.var())) continue;
    for (const Lit operand : given.operands[node])
      is_merged[operand.var()] = operand.positive() && given.is_gate(operand.var()) && uses[operand.var()] == 1 &&
                                 given.sum_of[operand.var()] == kNone;
  }
  const Lists<Lit> nested = std::exchange(given.operands, {});
  for (Var node = 0; node < nested.size(); ++node) {
    std::vector<Lit> operands;
    const bool stays = !is_merged[node] && (uses[node] != 0 || node == given.root.var());
    for (std::vector<Var> open(stays ? 1 : 0, node); !open.empty();) {
      const Var gate = open.back();
      open.pop_back();
      for (const Lit operand : nested[gate])
        is_merged[operand.var()] ? open.push_back(operand.var()) : operands.push_back(operand);
    }
    std::ranges::sort(operands);
    operands.erase(std::unique(operands.begin(), operands.end()), operands.end());
    given.operands.add(operands);
  }
  given.value_of.clear();
  return given;
}

}  // namespace

Modules::Modules(const Netlist& given, const std::vector<bool>& is_hidden, Ticks& ticks)
    : netlist(with_nested_merged(given)), is_module(find_modules(netlist, is_hidden)), uses(uses_of(netlist)) {
  ticks.spend(100 * (given.nodes() + given.operands.items().size()));
}

GateWalk walk_gates(const Modules& modules, GateOrder order, Ticks& ticks) {
  const Netlist& netlist = modules.netlist;
  ticks.spend(100 * (netlist.nodes() + netlist.operands.items().size()));
  std::vector<double> weight(netlist.nodes(), 1);
  for (Var node = netlist.variables; node < netlist.nodes(); ++node) {
    if (modules.is_module[node]) continue;
    for (const Lit operand : netlist.operands[node])
      weight[node] += weight[operand.var()] / std::max(modules.uses[operand.var()], 1U);
  }
  const auto key = [&](Lit lit) {
    const Var node = lit.var();
    return order == GateOrder::latest_first ? std::pair(0.0, ~node) : std::pair(weight[node], ~modules.uses[node]);
  };
  Lists<Lit> sorted = netlist.operands;
  for (Var node = 0; node < sorted.size(); ++node) std::ranges::stable_sort(sorted[node], {}, key);
  GateWalk walk;
  std::vector<bool> is_placed(netlist.nodes());
  depth_first(
      sorted, netlist.root.var(), [](Var, bool) {},
      [&](Var node) {
        is_placed[walk.variables.emplace_back(node)] = true;
        if (netlist.is_gate(node)) walk.gates.push_back(node);
      });
  for (Var node = 0; node < netlist.nodes(); ++node) {
    if (!is_placed[node]) walk.variables.push_back(node);
  }
  return walk;
}

}  // namespace sumout
