// Variable elimination for formulas so small that a set of their variables is one machine word.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/ticks.hpp"
#include "formula/weights.hpp"
#include "method/conditioning/residual.hpp"
#include "method/conditioning/row.hpp"
#include "plan/small_graph.hpp"

namespace sumout::conditioning {

// A step needs far less set-up here than in the table engine. In return the steps are narrow, and the rows are plain
// doubles.
class WordTables {
 public:
  static constexpr std::size_t kMostVariables = 64;

  // Whether doubles can stand for these weights: floats that are not negative, or all 1.
  static bool suit(const Formula& formula, Arithmetic arithmetic);

  WordTables(const Formula& formula, const Weights& weights, Budget& budget);

  // Orders the variables, which are those of the clauses. Returns the ticks that count() will take. Nothing if the
  // steps have more rows than so many, or doubles might not hold them.
  std::optional<double> plan(std::span<const Var> variables, const Residual& clauses, double most_rows, Ticks& ticks);
  // Of the last plan's clauses. A term meets Roundings::kOfWordTableVariable for each variable.
  // Nothing if it must be exact, and is too large for that.
  std::optional<Number> count(const Residual& clauses);

 private:
  using Word = std::uint64_t;
  using Loads = std::array<std::uint32_t, kMostVariables>;  // By vertex: the rows of the steps that have it.

  struct Variable {
    std::array<double, 2> weights{1, 1};  // By value, and divided by 2^exponent.
    std::int64_t exponent = 0;
    std::int64_t range = 0;  // The bits that it can add to the distance between a row and 1.
    bool is_hidden = false;
    std::uint8_t rank = 0;  // The highest is removed first. The lowest are the lanes of every row.
  };
  // Its sets are of ranks.
  struct Clause {
    Word members = 0;
    Word negative = 0;
    std::uint32_t next = kNone;  // Of the same step.
  };
  // It removes the variable of its rank. Its children's results have that variable as their highest.
  struct Step {
    Word scope = 0;  // Without the lanes. Once it has run, also without its own variable.
    std::uint32_t first_clause = kNone;
    Word children = 0;
    Row* rows = nullptr;
  };

  std::optional<double> order(std::span<const Var> variables, double most_rows);
  void choose_lanes(const Loads& loads);
  bool make_room(std::size_t rows);
  void sort_into_steps(const Residual& clauses);
  void multiply_children(Step& step, Row*& free_rows);
  void apply_clauses(const Step& step, Row* rows) const;
  static void remove(const Variable& variable, Step& step);
  [[nodiscard]] double remove_lanes(Row row) const;
  double run_steps();

  bool is_exact_;
  std::vector<Variable> variables_;
  SmallGraph<kMostVariables> graph_;
  std::array<Var, kMostVariables> by_rank_{};
  int ranks_ = 0;
  std::array<Step, kMostVariables> steps_;
  std::vector<Clause> clauses_;
  std::vector<Row> rows_;
  Reservation memory_;
};

}  // namespace sumout::conditioning
