// The diagram engine: the diagrams of one formula, and their conversion from and to rows. See join.hpp for steps.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/diagram/sweep.hpp"
#include "formula/weights.hpp"

namespace sumout::diagram {

class Diagrams;

// Keeps a diagram alive through garbage collection. It must not outlive its engine.
class Diagram {
 public:
  Diagram(const Diagram& other);
  Diagram(Diagram&& other) noexcept
      : engine_(std::exchange(other.engine_, nullptr)), root_(other.root_), weight_(std::move(other.weight_)) {}
  Diagram& operator=(Diagram other) noexcept {
    std::swap(engine_, other.engine_);
    std::swap(root_, other.root_);
    std::swap(weight_, other.weight_);
    return *this;
  }
  ~Diagram();

  // Void after the engine's next operation.
  [[nodiscard]] Scaled function() const { return {edge(), weight_}; }

 private:
  friend class Diagrams;
  friend class Join;
  Diagram(Diagrams& engine, Scaled function);
  [[nodiscard]] Edge edge() const;

  Diagrams* engine_;
  std::uint32_t root_;
  Number weight_;
};

class Diagrams {
 public:
  // `order` lists every variable, the top one first.
  Diagrams(const Formula& formula, const Weights& weights, std::span<const Var> order, Budget& budget);

  // Bit i of a row's index is the value of vars[i].
  Diagram from_rows(std::span<const Var> vars, const std::function<Number(std::size_t)>& row);
  [[nodiscard]] std::vector<Number> to_rows(const Diagram& diagram, std::span<const Var> vars) const;
  [[nodiscard]] Number value(const Diagram& diagram, const std::function<bool(Var)>& is_true) const;
  // The variables that the diagram depends on, top first.
  [[nodiscard]] std::vector<Var> support(const Diagram& diagram) const;

  std::size_t count_nodes(const Diagram& diagram) { return store_.count_nodes(diagram.edge()); }
  [[nodiscard]] const Store& store() const { return store_; }

 private:
  friend class Diagram;
  friend class Join;

  Edge clause(std::span<const Lit> literals);
  Edge parity(std::span<const Lit> literals);
  [[nodiscard]] std::vector<Lit> bottom_first(std::span<const Lit> literals) const;
  void collect_if_due(Ticks& ticks);
  void charge_for_growth(Ticks& ticks);

  const Formula& formula_;
  const Weights& weights_;
  Budget& budget_;
  std::vector<Var> order_;
  std::vector<Level> level_;  // By variable.
  Store store_;
  Sweep sums_;
  Sweep products_;
  std::vector<Edge> roots_;  // What each Diagram points to; kZero where free.
  std::vector<std::uint32_t> free_roots_;
  std::size_t least_to_collect_;
  std::uint64_t most_bytes_ = 0;
  std::size_t live_ = 0;  // The store's size after the last collection.
};

}  // namespace sumout::diagram
