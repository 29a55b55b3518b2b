#include "formula/circuit_builder.hpp"

#include <algorithm>

namespace sumout {

CircuitBuilder::CircuitBuilder(Var variables, Budget& budget) : memory_(budget), ticks_(budget) {
  constexpr std::uint64_t kBytesForAVariable = 100;
  memory_.resize(kBytesForAVariable * variables);
  circuit_ = Circuit(variables);
  circuit_.add_product({});
}

CircuitBuilder::Gate CircuitBuilder::sum(Var decided, Gate a, Gate b) {
  if (a == kNone || b == kNone) return std::min(a, b);
  assert(a != b && decided < circuit_.variables());
  if (std::max(a, b) < circuit_.literals()) return either(Lit{a}.var());
  return find_or_add(std::array{std::min(a, b), std::max(a, b)}, decided);
}

CircuitBuilder::Gate CircuitBuilder::product(std::span<const Gate> inputs) {
  sorted_.clear();
  for (const Gate input : inputs) {
    if (input == kNone) return kNone;
    if (input != truth()) sorted_.push_back(input);
  }
  if (sorted_.size() < 2) return sorted_.empty() ? truth() : sorted_[0];
  std::ranges::sort(sorted_);
  assert(std::ranges::adjacent_find(sorted_) == sorted_.end() && sorted_.back() < circuit_.gates());
  return find_or_add(sorted_, kNone);
}

// A sum and a product never have the same inputs, since only those of a sum share variables.
CircuitBuilder::Gate CircuitBuilder::find_or_add(std::span<const Gate> inputs, Var decided) {
  constexpr std::size_t kBytesBetweenReservations = 1 << 16;
  ticks_.spend(50 + 10 * inputs.size());
  const Gate next = circuit_.gates();
  const Gate gate = gates_.find_or_add(inputs, next, [&](Gate known) { return circuit_.inputs(known); });
  if (gate != next) return gate;
  [[maybe_unused]] const Gate added =
      decided == kNone ? circuit_.add_product(inputs) : circuit_.add_sum(decided, inputs[0], inputs[1]);
  assert(added == gate);
  if (circuit_.is_full()) ticks_.budget().out_of_memory();
  if (const std::size_t bytes = circuit_.bytes() + gates_.bytes(); bytes > memory_.bytes())
    memory_.resize(bytes + kBytesBetweenReservations);
  return gate;
}

CircuitBuilder::Gate CircuitBuilder::copy(const Circuit& other, std::span<const Var> names,
                                          const std::function<Gate(Lit)>& gate_for) {
  if (other.root() == kNone) return kNone;
  Reservation memory(ticks_.budget());
  memory.resize(other.bytes());
  const std::vector<std::uint32_t> uses = other.uses();
  std::vector<bool> is_opened(other.gates());
  for (Gate gate = other.leaves(); gate < other.gates(); ++gate) {
    if (uses[gate] == 0 || other.is_sum(gate)) continue;
    for (const Gate input : other.inputs(gate)) is_opened[input] = uses[input] == 1 && other.is_product(input);
  }
  std::vector<Gate> copies(other.gates(), kNone);
  std::vector<Gate> open;
  std::vector<Gate> factors;
  for (Gate gate = 0; gate < other.gates(); ++gate) {
    if (uses[gate] == 0 || is_opened[gate]) continue;
    if (gate < other.literals()) {
      copies[gate] = gate_for(Lit{gate});
    } else if (const std::span<const Gate> inputs = other.inputs(gate); other.is_sum(gate)) {
      copies[gate] = sum(names[other.decided(gate)], copies[inputs[0]], copies[inputs[1]]);
    } else {
      factors.clear();
      for (open.assign(1, gate); !open.empty();) {
        const Gate next = open.back();
        open.pop_back();
        for (const Gate input : other.inputs(next)) {
          if (is_opened[input]) {
            open.push_back(input);
          } else {
            factors.push_back(copies[input]);
          }
        }
      }
      copies[gate] = product(factors);
    }
  }
  return copies[other.root()];
}

Circuit CircuitBuilder::finish(Gate root) && {
  gates_ = ListIndex();
  circuit_.set_root(root);
  return circuit_.trimmed(numbers_below(circuit_.variables()));
}

}  // namespace sumout
