// One worker's part of the circuit that a search records.
#pragma once

#include <atomic>

#include "control/ticks.hpp"
#include "formula/circuit.hpp"

namespace sumout::search {

// A gate may have inputs that other workers have made. So all workers draw the names of their gates from one supply, a
// block at a time. While there is one worker, a gate's name is its number in that worker's circuit.
class Recorder {
 public:
  using Gate = Circuit::Gate;

  Recorder(Var variables, std::atomic<std::uint32_t>& blocks_drawn) : own_(variables), blocks_drawn_(blocks_drawn) {}

  Gate add_sum(Var decided, Gate a, Gate b) { return name_of(own_.add_sum(decided, a, b)); }
  Gate add_product(std::span<const Gate> inputs) { return name_of(own_.add_product(inputs)); }
  void set_root(Gate root) { own_.set_root(root); }

  [[nodiscard]] const Circuit& own() const { return own_; }
  [[nodiscard]] bool is_full() const { return own_.is_full() || blocks_drawn_ > UINT32_MAX / 2 / kBlock; }

  // What the root depends on, with each variable v renamed to names[v]. At most one of the parts has a root.
  static Circuit joined(std::span<const Recorder* const> parts, std::span<const Var> names, Budget& budget);

 private:
  static constexpr Gate kBlock = 1024;

  Gate name_of(Gate gate) {
    const Gate place = (gate - own_.leaves()) % kBlock;
    if (place == 0) blocks_.push_back(blocks_drawn_++);
    return own_.leaves() + kBlock * blocks_.back() + place;
  }

  Circuit own_;
  std::atomic<std::uint32_t>& blocks_drawn_;
  std::vector<std::uint32_t> blocks_;
};

}  // namespace sumout::search
