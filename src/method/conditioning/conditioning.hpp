// Conditioning: branch until the rest of the formula is narrow, and count that on tables.
#pragma once

#include <deque>

#include "method/conditioning/word_tables.hpp"

namespace sumout::conditioning {

// For small formulas with no structure, where the same component never comes twice and learnt clauses are long. It
// neither caches nor learns, and spends the time on choosing its variables instead.
class Conditioning {
 public:
  // The formula has only clauses, and suits the word tables.
  Conditioning(const Formula& formula, const Weights& weights, Budget& budget);

  // The count, once it is known.
  std::optional<Number> resume(Ticks& ticks);
  [[nodiscard]] double progress() const;
  // Of the branches that are finished.
  [[nodiscard]] Number finished_part() const;
  [[nodiscard]] std::uint64_t decisions() const { return decisions_; }

 private:
  struct Node {
    Residual clauses;
    std::vector<Var> variables;  // Of those clauses.
    Number weight;               // Of its parent's other variables.
    Lit decision;
    std::optional<Number> first;  // The count of its first branch.
    std::uint32_t level = 0;      // Before its decision.
  };

  Node& add_node();
  std::optional<Number> visit(Ticks& ticks);
  [[nodiscard]] float strength_of(std::size_t size) const;
  void restrict_to_state(const Node& parent, Node& node, Ticks& ticks);
  bool satisfy_pure(const Node& node);
  [[nodiscard]] Number weight_of_rest(const Node& parent) const;
  void refine_scores(const Node& node, Ticks& ticks);
  [[nodiscard]] Lit choose(const Node& node) const;
  void finish(Number count);

  const Formula& formula_;
  const Weights& weights_;
  Propagator state_;
  WordTables tables_;
  Reservation memory_;
  std::vector<Number> free_weights_;
  std::deque<Node> path_;  // The first has the formula, and those past the depth are only kept for their memory.
  std::size_t depth_ = 0;
  Residual spare_;
  std::vector<float> scores_;  // By literal: how much the clauses need it. 0 just if none has it.
  std::vector<float> rivals_;  // By literal: the score of its negation, in the round before.
  float tightness_ = 0.3F;     // From 0 to 1: three times the share of recent branches that began with a conflict.
  std::uint64_t decisions_ = 0;
  std::optional<Number> count_;
};

}  // namespace sumout::conditioning
