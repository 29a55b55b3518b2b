// Lets the long products of a circuit share their terms.
#pragma once

#include <array>
#include <functional>
#include <unordered_map>

#include "base/list_index.hpp"
#include "formula/circuit.hpp"

namespace sumout::search {

// In a long clause or a chain of implications, each decision has a branch with nearly the same terms as the last one,
// and listing them all would take quadratic space. So terms that were together in an earlier product are put into
// *groups*. A group is the product of a few terms and of the group before it. The terms keep the order that they last
// had, and new ones go to the end. So a product that adds a few terms to an earlier one finds all of its groups again.
class Grouper {
 public:
  using Gate = Circuit::Gate;
  // Is given a group's gate and its inputs, and makes the gate if that is kNone. Returns whether the group may be used.
  using Provide = std::function<bool(Gate&, std::span<const Gate>)>;

  explicit Grouper(std::size_t terms_in_a_group);

  [[nodiscard]] bool is_long(std::size_t terms) const { return terms >= kGroupsInALongProduct * size_; }
  // Replaces the terms from `first` on by fewer that have the same product. The decision, if any, stays among them.
  void shorten(std::vector<Gate>& terms, std::size_t first, Gate decision, const Provide& provide);

  std::size_t take_ticks() { return std::exchange(ticks_, 0); }
  [[nodiscard]] std::size_t bytes() const {
    constexpr std::size_t kBytesForAGroup = sizeof(Inputs) + 48;  // With its node and its bucket.
    return 2 * sizeof(Place) * places_.capacity() + kBytesForAGroup * groups_.size();
  }

 private:
  static constexpr std::size_t kGroupsInALongProduct = 4;
  static constexpr std::size_t kLargestGroup = 8;

  // The group before, and the terms. What is lacking is kNone.
  using Inputs = std::array<Gate, 1 + kLargestGroup>;
  struct Hash {
    std::size_t operator()(const Inputs& inputs) const { return hash_of<Gate>(inputs); }
  };
  // Where a term last stood. The long products are numbered from 1.
  struct Place {
    std::uint32_t product = 0;
    std::uint32_t index = 0;
  };

  std::vector<std::span<const Gate>> find_runs(std::span<const Gate> terms);
  void add_groups(std::span<const Gate> run, std::vector<Gate>& terms, const Provide& provide);

  std::size_t size_;
  std::uint32_t products_ = 0;
  std::vector<Place> places_;  // By gate.
  std::unordered_map<Inputs, Gate, Hash> groups_;
  std::vector<Gate> sorted_;
  std::size_t ticks_ = 0;
};

}  // namespace sumout::search
