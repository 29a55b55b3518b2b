// The diagram engine: the diagrams of one formula, and their conversion from and to rows. See join.hpp for steps.
#pragma once

#include "diagram/operations.hpp"
#include "formula/weights.hpp"

namespace sumout::diagram {

// Diagrams share nothing with their engine or with each other, so they can pass between engines of the same order.
class Diagrams {
 public:
  // The formula is Boolean. `order` lists every variable, the top one first.
  Diagrams(const Formula& formula, const Weights& weights, std::span<const Var> order, Budget& budget);

  [[nodiscard]] Diagram one() const { return {leaves_, kOne}; }
  [[nodiscard]] Diagram of_factor(std::uint32_t factor, Ticks& ticks) const;
  // Its nodes are the states of the running sum. Nothing if finding those takes more moves than this.
  [[nodiscard]] std::optional<Diagram> of_linear(const Linear& linear, double moves, Ticks& ticks) const;
  // All the literals are true.
  [[nodiscard]] Diagram of_cube(std::vector<Lit> literals) const;
  // Of a diagram without weights.
  [[nodiscard]] Diagram negation(const Diagram& diagram, Ticks& ticks) const;
  // Bit i of a row's index is the value of vars[i].
  Diagram from_rows(std::span<const Var> vars, const std::function<Number(std::size_t)>& row);
  [[nodiscard]] std::vector<Number> to_rows(const Diagram& diagram, std::span<const Var> vars) const;
  // Rounds at most once on each level.
  [[nodiscard]] Number value(const Diagram& diagram, const std::function<bool(Var)>& is_true) const;
  // The variables that the diagram depends on, top first.
  [[nodiscard]] std::vector<Var> support(const Diagram& diagram) const;

  // In order of level. The variables' weights take part only if `weighs`, and a hidden variable has none.
  [[nodiscard]] std::vector<Removal> removals(std::span<const Var> vars, bool weighs) const;
  // If `exists`, the weights on edges count as 1, and the removals are by "or". They must last until the product ends.
  void start_product(Diagram f, Diagram g, std::span<const Removal> removals = {}, bool exists = false);
  // Empty if the ticks run out. The next call goes on from there.
  std::optional<Diagram> resume(Ticks& ticks);

  // The most roundings that any term has met in this engine since the last call.
  std::uint64_t take_roundings() { return workshop_.take_roundings(); }
  [[nodiscard]] const Formula& formula() const { return formula_; }

 private:
  [[nodiscard]] std::vector<Lit> bottom_first(std::vector<Lit> literals) const;
  [[nodiscard]] Diagram clause(std::span<const Lit> sorted, Edge satisfied = kOne) const;
  [[nodiscard]] Diagram parity(std::span<const Lit> sorted) const;
  Operations& operations(bool weighted);

  const Formula& formula_;
  const Weights& weights_;
  std::vector<Var> order_;
  std::vector<Level> level_;  // By variable.
  Workshop workshop_;
  std::shared_ptr<const Forest> leaves_;
  std::array<std::unique_ptr<Operations>, 2> operations_;  // Without weights and with them, once they are needed.
  Operations* running_ = nullptr;
  std::uint64_t most_bytes_ = 0;
};

}  // namespace sumout::diagram
