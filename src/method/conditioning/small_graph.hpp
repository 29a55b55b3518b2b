// The min-degree order of a graph so small that a set of its vertices is one machine word.
#pragma once

#include <algorithm>
#include <array>

#include "base/bits.hpp"
#include "formula/formula.hpp"

namespace sumout {

// Conditioning orders a new graph at each branch, for which plan/greedy.hpp takes too long to set up.
class SmallGraph {
 public:
  using Set = std::uint64_t;
  static constexpr std::size_t kMostVertices = 64;

  explicit SmallGraph(const Formula& formula) : formula_(formula), vertices_(formula.variables()) {}

  // Starts a graph without edges. A variable's *vertex* is its place in the list.
  void reset(std::span<const Var> variables) {
    assert(variables.size() <= kMostVertices);
    size_ = static_cast<std::uint32_t>(variables.size());
    for (std::uint32_t vertex = 0; vertex < size_; ++vertex) {
      vertices_[variables[vertex]] = static_cast<std::uint8_t>(vertex);
      fixed_keys_[vertex] = static_cast<std::int16_t>(vertex + (formula_.is_hidden(variables[vertex]) ? 0 : kShown));
      bags_[vertex] = {};
    }
  }
  [[nodiscard]] std::uint32_t vertex_of(Var var) const { return vertices_[var]; }
  // Joins each two variables of a clause.
  template <class Clause>
  void join(const Clause& clause) {
    Set members = 0;
    for (const Lit lit : clause) members |= Set{1} << vertex_of(lit.var());
    for (const Lit lit : clause) bags_[vertex_of(lit.var())] |= members;
  }
  // A vertex and its neighbours. Once the vertex is eliminated, these are the variables of its step.
  [[nodiscard]] Set bag(std::uint32_t vertex) const { return bags_[vertex]; }

  // Eliminates the hidden vertices and then the shown ones, each time the first with the fewest neighbours. Before
  // each it asks accept(vertex), and returns false if that does.
  template <class Accept>
  bool eliminate(Accept accept) {
    // A key holds the quantifier, the degree and the vertex, so that one minimum finds the next vertex.
    std::array<std::int16_t, kMostVertices> keys;
    const auto rate = [&](std::uint32_t vertex) {
      const std::uint32_t degree = std::popcount(bags_[vertex]);
      keys[vertex] = static_cast<std::int16_t>(fixed_keys_[vertex] + degree * kMostVertices);
    };
    keys.fill(INT16_MAX);
    for (std::uint32_t vertex = 0; vertex < size_; ++vertex) rate(vertex);
    for (std::uint32_t step = 0; step < size_; ++step) {
      std::int16_t least = INT16_MAX;
      for (const std::int16_t key : keys) least = std::min(least, key);
      const std::uint32_t vertex = static_cast<std::uint32_t>(least) % kMostVertices;
      if (!accept(vertex)) return false;
      keys[vertex] = INT16_MAX;
      const Set others = ~(Set{1} << vertex);
      for_each_bit(bags_[vertex] & others, [&](int other) {
        bags_[other] = (bags_[other] | bags_[vertex]) & others;
        rate(other);
      });
    }
    return true;
  }

 private:
  static constexpr int kShown = (kMostVertices + 1) * kMostVertices;

  const Formula& formula_;
  std::vector<std::uint8_t> vertices_;  // By variable.
  std::uint32_t size_ = 0;
  std::array<std::int16_t, kMostVertices> fixed_keys_{};
  std::array<Set, kMostVertices> bags_{};
};

}  // namespace sumout
