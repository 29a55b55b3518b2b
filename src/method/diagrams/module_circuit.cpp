#include "method/diagrams/module_circuit.hpp"

#include <tsl/robin_map.h>

namespace sumout {

using diagram::Edge;

// The products of free variables that an edge skips. A range is cut at the place with the most trailing zeros, so the
// parts of ranges are shared, and each new one costs about one gate.
class ModuleCircuit::Gaps {
 public:
  Gaps(Circuit& circuit, std::vector<Gate> free) : circuit_(circuit), free_(std::move(free)) {}

  // The range is not empty.
  Gate between(std::uint32_t first, std::uint32_t end) {
    if (first + 1 == end) return free_[first];
    const std::uint64_t key = std::uint64_t{first} << 32 | end;
    if (const auto known = products_.find(key); known != products_.end()) return known->second;
    const std::uint32_t middle = (end - 1) & ~(std::bit_floor(first ^ (end - 1)) - 1);
    const std::array parts{between(first, middle), between(middle, end)};
    return products_[key] = circuit_.add_product(parts);
  }

 private:
  struct Hash {
    std::size_t operator()(std::uint64_t key) const { return key * 0x9e3779b97f4a7c15 >> 24; }
  };

  Circuit& circuit_;
  std::vector<Gate> free_;
  tsl::robin_map<std::uint64_t, Gate, Hash> products_;
};

ModuleCircuit::ModuleCircuit(const Formula& formula, const Modules& modules, const Ordering& order, Budget& budget)
    : formula_(formula),
      modules_(modules),
      order_(order),
      level_(places(order)),
      circuit_(formula.variables()),
      memory_(budget),
      variables_(modules.netlist.nodes()),
      is_seen_(modules.netlist.nodes()) {
  for (Var var = 0; var < formula.variables(); ++var)
    variables_[var] = {{Circuit::literal(~Lit::of(var)), Circuit::literal(Lit::of(var))}, circuit_.either(var), var};
}

// Its shown inputs and the modules just below it, the top one first.
std::vector<Var> ModuleCircuit::variables_of(Var module) {
  std::vector<Var> members;
  for (std::vector open{module}; !open.empty();) {
    const Var gate = open.back();
    open.pop_back();
    for (const Lit operand : modules_.netlist.operands[gate]) {
      const Var node = operand.var();
      if (is_seen_[node] || (node < formula_.variables() && formula_.is_hidden(node))) continue;
      is_seen_[node] = true;
      (modules_.is_variable(node) ? members : open).push_back(node);
    }
  }
  std::ranges::sort(members, {}, [&](Var node) { return level_[node]; });
  return members;
}

Circuit::Gate ModuleCircuit::copy(const diagram::Diagram& function, bool is_negated, std::span<const Var> members,
                                  Gaps& gaps, Ticks& ticks) {
  constexpr std::size_t kTicksForANode = 60;
  constexpr std::uint64_t kBytesForANode = 150;
  const diagram::Forest& forest = *function.forest;
  if (circuit_.is_full() || forest.nodes.size() > UINT32_MAX / 16) ticks.budget().out_of_memory();
  memory_.resize(circuit_.bytes() / 2 + kBytesForANode * forest.nodes.size());
  struct Copy {
    Gate gate;
    std::uint32_t place;  // Among the members.
  };
  std::vector<Copy> copies(forest.nodes.size(), {kNone, static_cast<std::uint32_t>(members.size())});
  const Edge accepting = is_negated ? diagram::kZero : diagram::kOne;
  // From the place before `first` to the node.
  const auto path = [&](std::optional<Gate> decision, std::uint32_t first, Edge edge) {
    const auto [below, place] = copies[edge];
    if ((edge != accepting && below == kNone) || decision == kNone) return kNone;
    std::array<Gate, 3> terms{};
    std::size_t size = 0;
    if (decision) terms[size++] = *decision;
    if (first < place) terms[size++] = gaps.between(first, place);
    if (edge != accepting) terms[size++] = below;
    return size == 1 ? terms[0] : circuit_.add_product(std::span(terms).first(size));
  };
  auto place = static_cast<std::uint32_t>(members.size());
  for (std::uint32_t layer = 0; layer < forest.layers.size(); ++layer) {
    while (members[--place] != order_[static_cast<std::uint32_t>(forest.layers[layer].level)]) assert(place > 0);
    const Variable& variable = variables_[members[place]];
    const Edge end = layer + 1 < forest.layers.size() ? forest.layers[layer + 1].first : forest.nodes.size();
    for (Edge edge = forest.layers[layer].first; edge < end; ++edge) {
      ticks.spend(kTicksForANode);
      const Gate low = path(variable.by_state[0], place + 1, forest.nodes[edge].low);
      const Gate high = path(variable.by_state[1], place + 1, forest.nodes[edge].high);
      copies[edge] = {
          low == kNone || high == kNone ? std::min(low, high) : circuit_.add_sum(variable.first_input, low, high),
          place};
    }
  }
  return path(std::nullopt, 0, function.root);
}

void ModuleCircuit::add(Var module, const diagram::Diagram& function, Ticks& ticks) {
  assert(!function.forest->is_weighted());
  const std::vector<Var> members = variables_of(module);
  std::vector<Gate> free;
  free.reserve(members.size());
  for (const Var member : members) free.push_back(variables_[member].either);
  Gaps gaps(circuit_, std::move(free));
  Variable& own = variables_[module];
  own.by_state[1] = copy(function, false, members, gaps, ticks);
  if (module == modules_.netlist.root.var()) return;
  own.by_state[0] = copy(function, true, members, gaps, ticks);
  own.either = members.empty() ? circuit_.add_product({}) : gaps.between(0, static_cast<std::uint32_t>(members.size()));
  own.first_input = members.empty() ? 0 : variables_[members[0]].first_input;
  ++modules_added_;
}

Circuit ModuleCircuit::finish(std::span<const Var> defined) && {
  std::vector terms{variables_[modules_.netlist.root.var()].by_state[1]};
  if (terms[0] == kNone) return Circuit(formula_.variables());
  for (const Var var : defined) {
    terms.push_back(Circuit::literal(Lit::of(var)));
    is_seen_[var] = true;
  }
  for (Var var = 0; var < formula_.variables(); ++var) {
    if (!is_seen_[var] && !formula_.is_hidden(var)) terms.push_back(circuit_.either(var));
  }
  circuit_.set_root(circuit_.add_product(terms));
  return std::move(circuit_);
}

}  // namespace sumout
