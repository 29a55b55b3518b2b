// The state of a long count, and its file. See docs/formats.md.
#pragma once

#include <string>
#include <vector>

#include "control/method_names.hpp"
#include "formula/formula.hpp"
#include "number/rounded_count.hpp"

namespace sumout {

// It holds formulas and the counts of cubes, and nothing about plans or methods' insides. So a later release, which may
// simplify and plan differently, can go on from it.
struct Checkpoint {
  static constexpr int kVersion = 3;

  // The nodes of a binary tree, in pre-order, the branch with the true literal first.
  struct Node {
    enum class State { open, split, done };
    State state = State::open;
    Var var = 0;  // Of a split: a shown variable.
    // Of a cube that is done: its count, and what the error bound and the answer need to know.
    RoundedCount count;
    std::uint32_t width = 0;
    MethodNames methods{};
  };

  struct Component {
    Formula formula;
    std::vector<Node> nodes{1};
    std::uint64_t spent = 0;        // Ticks.
    std::uint32_t least_depth = 0;  // A cube above this depth is split without a try.
  };

  // One count. An answer can need several: with more precision, under absolute weights, or to verify.
  struct Pass {
    std::string purpose;  // One word.
    int bits = 0;         // See Arithmetic.
    std::vector<Number> scale;
    std::vector<Component> components;
  };

  Formula formula;  // As it was given.
  std::vector<Pass> passes;
};

std::string checkpoint_text(const Checkpoint& checkpoint);

// Adds the last line, which guards against damage, to the text before it.
std::string with_checksum(std::string text);

// Throws InputError.
Checkpoint parse_checkpoint(const std::string& text, const std::string& name);

}  // namespace sumout
