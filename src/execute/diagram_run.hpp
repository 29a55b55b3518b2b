// Runs a plan on diagrams, with tables for its narrow steps.
#pragma once

#include <optional>
#include <variant>

#include "engine/diagram/join.hpp"
#include "execute/run_record.hpp"
#include "execute/table_steps.hpp"

namespace sumout {

struct DiagramSettings {
  // Steps of fewer variables run on tables.
  std::uint32_t tables_below = 0;
  std::size_t collect_at = std::size_t{1} << 16;
};

// The plan has no slices. The formula and the plan must outlive the run.
class DiagramRun {
 public:
  // `order` lists every variable, the top one first.
  DiagramRun(const Formula& formula, const Plan& plan, std::span<const Var> order, Arithmetic arithmetic,
             DiagramSettings settings, Budget& budget);

  // The formula's count without its scale, or nothing if the ticks run out. The next call goes on from there.
  std::optional<Tally> resume(Ticks& ticks);

  // The share of the steps that is done, wide ones counting for more.
  [[nodiscard]] double progress() const;
  // Beyond those that every engine has. See docs/accuracy.md.
  [[nodiscard]] std::uint64_t edge_roundings() const { return edge_roundings_; }
  [[nodiscard]] bool used_tables() const { return used_tables_; }
  [[nodiscard]] bool used_diagrams() const { return used_diagrams_; }
  [[nodiscard]] const diagram::Diagrams& diagrams() const { return diagrams_; }

 private:
  using Result = std::variant<table::Table, diagram::Diagram>;

  Result on_tables(std::span<Result> children, Ticks& ticks);
  std::optional<Result> on_diagrams(std::span<Result> children, Ticks& ticks);
  table::Table& as_table(Result& result);
  diagram::Diagram& as_diagram(Result& result);

  const Plan& plan_;
  DiagramSettings settings_;
  RunRecord record_;
  Weights weights_;
  std::vector<std::uint32_t> ranks_;
  table::RowPool pool_;
  TableSteps steps_;
  diagram::Diagrams diagrams_;
  std::vector<Result> stack_;          // The results that wait for their parent.
  std::optional<diagram::Join> join_;  // Of a step that has paused.
  Product roots_;
  std::uint64_t roundings_ = 0;  // Of the tables that have become something else.
  std::uint64_t edge_roundings_ = 0;
  std::uint32_t next_ = 0;
  bool used_tables_ = false;
  bool used_diagrams_ = false;
};

}  // namespace sumout
