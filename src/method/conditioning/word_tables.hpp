// Variable elimination for formulas so small that a set of their variables is one machine word.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/ticks.hpp"
#include "evaluate/chooser.hpp"
#include "method/conditioning/residual.hpp"
#include "method/conditioning/row.hpp"
#include "method/conditioning/small_graph.hpp"

namespace sumout::conditioning {

// A step needs far less set-up here than in the table engine. In return the steps are narrow, and the rows are plain
// doubles. The *mass* of a literal or of a row is the weight of the models that agree with it.
class WordTables {
 public:
  static constexpr std::size_t kMostVariables = 64;

  // Whether doubles can stand for these weights: floats that are not negative, or all 1.
  static bool suit(const Formula& formula, Arithmetic arithmetic);

  WordTables(const Formula& formula, const Weights& weights, Budget& budget);

  // From now on count() keeps the table of each step, for a pass down.
  void keep_steps() { keeps_steps_ = true; }
  // Orders the variables, which are those of the clauses. Returns the ticks that count() will take. Returns nothing if
  // the steps have more than `most_rows`, or if doubles might not hold them.
  std::optional<double> plan(std::span<const Var> variables, const Residual& clauses, double most_rows, Ticks& ticks);
  // Counts the clauses of the last plan. A term meets Roundings::kOfWordTableVariable for each variable. Returns
  // nothing if the count must be exact, and is too large for that.
  std::optional<Number> count(const Residual& clauses);

  // The two passes down follow a count that has kept its steps, and is not 0.
  // Adds `factor` times the mass of each shown literal to `masses`, by literal code. This uses up the steps. A term
  // meets twice the roundings of the count.
  void add_masses(const Number& factor, std::span<Number> masses);
  // Gives the plan's variables the values of one model.
  void draw(Chooser& chooser, std::span<State> states) const;

 private:
  using Word = std::uint64_t;
  using Loads = std::array<std::uint32_t, kMostVariables>;  // By vertex: the rows of the steps that have it.

  struct Variable {
    std::array<double, 2> weights{1, 1};  // By value, and divided by 2^exponent.
    std::int64_t exponent = 0;
    std::int64_t range = 0;  // The bits that it can add to the distance between a row and 1.
    bool is_hidden = false;
    bool takes_maximum = false;
    std::uint8_t rank = 0;  // The highest is removed first. The lowest are the lanes of every row.
  };
  // The members of a clause and the scope of a step are sets of ranks.
  struct Clause {
    Word members = 0;
    Word negative = 0;
    std::uint32_t next = kNone;  // Of the same step.
  };
  // A step removes the variable of its rank. Its children's results have that variable as their highest.
  struct Step {
    Word scope = 0;  // Without the lanes. Once it has run, also without its own variable.
    std::uint32_t first_clause = kNone;
    Word children = 0;
    Row* rows = nullptr;     // The product of its clauses and children, and later its result.
    Row* product = nullptr;  // The result overwrites this, unless the steps are kept.
  };

  std::optional<double> order(std::span<const Var> variables, double most_rows);
  void choose_lanes(const Loads& loads);
  bool make_room(std::size_t rows);
  void sort_into_steps(const Residual& clauses);
  void multiply_children(Step& step);
  void apply_clauses(const Step& step, Row* rows) const;
  void remove(const Variable& variable, Step& step);
  [[nodiscard]] double remove_lanes(const Row& given) const;
  void run_steps();
  [[nodiscard]] Number to_number(double value) const;
  [[nodiscard]] std::array<Number, 2> masses_of_lane(const Row& row, int rank) const;
  const Row* sum_onto(Word kept, const Row* rows, Word scope);

  bool is_exact_;
  bool keeps_steps_ = false;
  std::vector<Variable> variables_;
  SmallGraph graph_;
  std::array<Var, kMostVariables> by_rank_{};
  int ranks_ = 0;
  std::array<Step, kMostVariables> steps_;
  std::vector<Clause> clauses_;
  std::vector<Row> rows_;
  Row* free_rows_ = nullptr;   // The first that no step has taken.
  Row root_{};                 // The product of step 0.
  std::int64_t exponent_ = 0;  // Of all the plan's variables.
  Reservation memory_;
};

}  // namespace sumout::conditioning
