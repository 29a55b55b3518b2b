// Conditioning: branch until the rest of the formula is narrow, and count that on tables.
#pragma once

#include <deque>

#include "evaluate/evaluator.hpp"
#include "method/conditioning/word_tables.hpp"
#include "method/team.hpp"

namespace sumout::conditioning {

// A finished branch. It is a *leaf* if the word tables have counted it, and otherwise it forks again.
struct Branch {
  Number count;
  std::size_t fork = SIZE_MAX;  // Its place among the forks, unless it is a leaf.
};
struct Fork {
  Lit decision;
  std::array<Branch, 2> branches;  // With the decision, and with its negation.
};
// The forks whose count is not 0, each after those below it.
using Forks = std::deque<Fork>;

// It suits small formulas with no structure, where the same component never comes twice and learnt clauses are long. So
// it neither caches nor learns, and spends the time on choosing its variables instead.
//
// A branch that it gives away is a list of decisions. Its count has their weights, so the workers' counts just add up.
class Conditioning final : public Worker {
 public:
  // The formula has only clauses, and suits the word tables.
  Conditioning(const Formula& formula, const Weights& weights, Purpose purpose, Budget& budget, bool is_idle = false);

  bool resume(Ticks& ticks) override;
  // The purpose is a count or marginals.
  Gift give_away() override;
  [[nodiscard]] double share_left() const override;
  [[nodiscard]] RoundedCount finished_part() const override;

  // After a count for marginals, for this worker's branches. The derivative by a weight of 0 is left out.
  [[nodiscard]] Lists<RoundedCount> derivatives() const;
  // After a count for models.
  Forks take_forks() { return std::move(forks_); }
  // In place of a count: draws models by the forks of an earlier count, which was not 0.
  void draw(const Forks& forks, Chooser& chooser, Draws& draws, Ticks& ticks);

 private:
  struct Node {
    Residual clauses;
    std::vector<Var> variables;  // Of those clauses.
    Number weight;               // Of its parent's other variables.
    Lit decision;
    std::optional<Branch> first;  // Once its first branch is finished.
    std::uint32_t level = 0;      // Before its decision.
    bool is_given = false;        // Another worker has its second branch.
  };

  void take(std::span<const Lit> decisions, double share);
  Node& add_node();
  Node& open_node(Ticks& ticks);
  [[nodiscard]] bool is_in_clauses(Var var) const { return scores_[2 * var] + scores_[2 * var + 1] > 0; }
  std::optional<Number> visit(Ticks& ticks);
  [[nodiscard]] float strength_of(std::size_t size) const;
  void restrict_to_state(const Node& parent, Node& node, Ticks& ticks);
  bool satisfy_pure(const Node& node);
  [[nodiscard]] Number weight_of_rest(const Node& parent) const;
  void refine_scores(const Node& node, Ticks& ticks);
  [[nodiscard]] Lit choose(const Node& node) const;
  void finish(Branch branch);
  void add_masses(const Number& of_tables, Ticks& ticks);
  void draw_below(std::size_t fork, const Forks& forks, std::span<const std::span<State>> models, Chooser& chooser,
                  Ticks& ticks);

  const Formula& formula_;
  const Weights& weights_;
  Purpose purpose_;
  Propagator state_;
  WordTables tables_;
  Reservation memory_;
  std::vector<Number> free_weights_;
  std::deque<Node> path_;  // The first has the formula, and those past the depth are only kept for their memory.
  std::size_t depth_ = 0;
  Residual spare_;
  std::vector<float> scores_;     // By literal: how much the clauses need it. 0 just if none has it.
  std::vector<float> negations_;  // By literal: the score of its negation, in the round before.
  float tightness_ = 0.3F;        // From 0 to 1: three times the share of recent branches that began with a conflict.
  std::uint64_t decisions_ = 0;
  std::optional<Number> count_;  // Of its branch.
  std::vector<Lit> assumed_;     // The decisions that lead to that branch.
  double share_ = 1;
  RoundedCount earlier_{0};  // The count of its earlier branches.

  std::vector<Number> masses_;       // By literal: of the leaves in which it has a value, or is in the tables.
  std::vector<Number> free_masses_;  // By variable: of the other leaves.
  std::uint64_t leaves_with_mass_ = 0;
  Forks forks_;
  Reservation memory_of_forks_;
};

}  // namespace sumout::conditioning
