#include "method/search/recorder.hpp"

namespace sumout::search {

// The names no longer tell which gate came first, so the gates are copied depth first.
Circuit Recorder::joined(std::span<const Recorder* const> parts, std::span<const Var> names, Budget& budget) {
  const Circuit& first = parts.front()->own_;
  if (parts.size() == 1) return first.trimmed(names);
  const Gate leaves = first.leaves();
  std::vector<std::pair<const Circuit*, Gate>> blocks(parts.front()->blocks_drawn_);  // Where each one's gates begin.
  Gate root = kNone;
  for (const Recorder* part : parts) {
    root = std::min(root, part->own_.root());
    for (Gate index = 0; index < part->blocks_.size(); ++index)
      blocks[part->blocks_[index]] = {&part->own_, leaves + kBlock * index};
  }
  Circuit result(first.variables());
  if (root == kNone) return result;
  std::vector<Gate> renamed(leaves + kBlock * blocks.size(), kNone);
  for (Var var = 0; var < names.size(); ++var) {
    for (const bool value : {false, true})
      renamed[Circuit::literal(Lit::of(var, value))] = Circuit::literal(Lit::of(names[var], value));
    renamed[first.either(var)] = first.either(names[var]);
  }
  Ticks ticks(budget);
  std::vector<Gate> inputs;
  for (std::vector open{root}; !open.empty();) {
    const Gate name = open.back();
    const std::size_t before = open.size();
    if (renamed[name] == kNone) {
      const auto [circuit, start] = blocks[(name - leaves) / kBlock];
      const Gate gate = start + (name - leaves) % kBlock;
      inputs.clear();
      for (const Gate input : circuit->inputs(gate)) {
        if (inputs.emplace_back(renamed[input]) == kNone) open.push_back(input);
      }
      ticks.spend(20 + 4 * inputs.size());
      if (open.size() > before) continue;
      if (result.is_full()) budget.out_of_memory();
      renamed[name] = circuit->is_sum(gate) ? result.add_sum(names[circuit->decided(gate)], inputs[0], inputs[1])
                                            : result.add_product(inputs);
    }
    open.pop_back();
  }
  result.set_root(renamed[root]);
  return result;
}

}  // namespace sumout::search
