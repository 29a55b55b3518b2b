// Lets the tables count the narrow components that search hands over.
#pragma once

#include "evaluate/table_steps.hpp"
#include "method/search/handover.hpp"
#include "plan/small_graph.hpp"

namespace sumout {

// The formula's variables are numbered in the order in which a plan removes them.
class TableSubsolver final : public search::Subsolver {
 public:
  TableSubsolver(const Formula& formula, const Weights& weights, Budget& budget);

  std::optional<double> predict(std::span<const Var> variables, const Lists<Lit>& clauses, double most_ticks,
                                Ticks& ticks) override;
  Number count() override;

  // The variable's largest share of a hand-over's roundings.
  [[nodiscard]] double roundings(Var var) const { return roundings_[var]; }

 private:
  struct Step {
    std::uint32_t width = 0;
    std::uint32_t parent = kNone;
    std::uint32_t merged_into = kNone;  // The later step that does this one's work.
    std::uint32_t children = 0;
  };

  bool eliminate(double most_rows);
  double merge_steps();

  const Formula& formula_;
  Budget& budget_;
  double surcharge_;  // For rows that are not doubles.
  std::vector<std::uint32_t> ranks_;
  table::RowPool pool_;
  TableSteps tables_;

  std::span<const Var> variables_;
  const Lists<Lit>* clauses_ = nullptr;
  SmallGraph<kMostVariables> graph_;
  std::vector<std::uint32_t> order_;    // Vertices, by step.
  std::vector<std::uint32_t> step_of_;  // By vertex.
  std::vector<Step> steps_;

  std::vector<std::vector<table::Constraint>> constraints_;  // By step, as are the next three.
  std::vector<std::vector<Var>> removed_;
  std::vector<std::vector<table::Table*>> operands_;
  std::vector<table::Table> results_;
  std::vector<double> roundings_;
};

}  // namespace sumout
