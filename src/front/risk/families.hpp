// Families of sets in which none contains another, as zero-suppressed decision diagrams (Minato 1993, Rauzy 1993).
#pragma once

#include <tsl/robin_map.h>

#include <array>
#include <vector>

#include "control/budget.hpp"

namespace sumout {

// The elements of sets are numbers, and larger ones stand nearer to the top.
class Families {
 public:
  using Family = std::uint32_t;
  static constexpr Family kNoSet = 0;
  static constexpr Family kEmptySet = 1;

  // The sets without the element, and those that it is added to. A node comes after both.
  struct Node {
    std::uint32_t element;
    Family without;
    Family with;
    bool operator==(const Node&) const = default;
  };

  explicit Families(Budget& budget) : budget_(budget), memory_(budget) {}

  // Elements start at 1.
  Family single(std::uint32_t element) { return node({element, kNoSet, kEmptySet}); }
  // The minimal sets among those of both.
  Family unite(Family a, Family b);
  // Each set of one with each of the other. The two have no element in common.
  Family join(Family a, Family b);

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

 private:
  enum Operation : std::uint32_t { kUnite, kJoin, kPrune };
  struct Hash {
    std::size_t operator()(const Node& key) const {
      return ((std::uint64_t{key.without} << 32 | key.with) + 0xd6e8feb86659fd93 * key.element) * 0x9e3779b97f4a7c15 >>
             32;
    }
  };

  Family node(Node wanted);
  // The sets of `a` that contain none of `b`.
  Family prune(Family a, Family b);
  // Calls `compute(top element, parts of a, parts of b)`, unless the result is known.
  template <class Compute>
  Family cached(Operation operation, Family a, Family b, Compute compute);

  Budget& budget_;
  Reservation memory_;
  std::vector<Node> nodes_{{0, kNoSet, kNoSet}, {0, kEmptySet, kNoSet}};
  tsl::robin_map<Node, Family, Hash> unique_;
  tsl::robin_map<Node, Family, Hash> results_;  // By the operation and its two operands.
  std::uint64_t depth_ = 0;
};

}  // namespace sumout
