// Local search on an elimination tree.
#pragma once

#include <map>
#include <vector>

#include "base/random.hpp"
#include "plan/graph.hpp"

namespace sumout {

// A move lets a vertex and its parent change places. That alters one bag and no other, so it is judged in a few word
// operations, and accepted as in simulated annealing.
class Annealer {
 public:
  // Hidden vertices are before shown ones in the order, and stay below them.
  Annealer(const Graph& graph, std::span<const Quantifier> quantifiers, std::span<const std::uint32_t> states,
           std::span<const Var> order, Ticks& ticks);

  // Anneals for `duration` ticks and returns the cheapest order that it has met. `heat` is the first temperature: about
  // how many bits a bag may easily gain.
  Ordering run(double heat, double duration, Random& random, Ticks& ticks);

 private:
  using Word = std::uint64_t;

  Word* row(std::vector<Word>& matrix, Var vertex) const { return &matrix[vertex * words_]; }
  // Sizes are log2 of rows, in sixteenths.
  [[nodiscard]] std::uint32_t size_of(const Word* vertices) const;
  [[nodiscard]] double step_rows(Var vertex, std::uint32_t border_size) const;
  std::size_t try_rotation(Var vertex, double heat, Random& random);
  [[nodiscard]] Ordering order_of(std::span<const Var> parent) const;

  std::span<const Quantifier> quantifiers_;
  std::size_t words_;
  std::vector<std::uint32_t> own_size_;
  std::map<std::uint32_t, std::vector<Word>> larger_;  // The vertices of more than two states, by their size.
  std::vector<Word> adjacent_;
  std::vector<Word> borders_;        // For each vertex, the neighbours of its subtree: its bag without itself.
  std::vector<std::uint32_t> size_;  // Of its border.
  std::vector<Var> parent_;
  std::vector<std::vector<Var>> children_;
  std::vector<Word> scratch_;
};

}  // namespace sumout
