// The table engine: runs the steps of a plan on arrays.
#pragma once

#include <list>
#include <span>
#include <vector>

#include "table/kernel.hpp"
#include "table/table.hpp"

namespace sumout::table {

struct Settings {
  enum class Rows {
    floats,    // Doubles, with one exponent for each table or for each row.
    integers,  // Doubles, while they are exact.
    residues,  // Doubles, modulo a prime.
    numbers,
  };
  Rows rows = Rows::floats;
  Number one = 1;  // Of the arithmetic in use.
  double modulus = 0;
  bool may_cancel = false;  // Some weights are negative.
  // Floats only: a step of fewer rows than this keeps Numbers, whose roundings are 1024 times smaller.
  std::size_t least_rows_for_doubles = 0;
};

// A clause or an XOR. Its variables need not be distinct.
struct Constraint {
  std::span<const Lit> literals;
  bool is_xor = false;
};

// As in a formula, with the output last.
struct Transition {
  std::vector<Var> vars;
  std::span<const State> moves;
};

struct Step {
  std::span<const Constraint> constraints;
  std::span<Table*> operands;  // The step uses up the list, and may change the form of tables that are not shared.
  std::span<const Var> removed;
  bool maximum = false;  // Remove by the maximum (for tables of 0 and 1, "exists") and not by the sum.
  std::span<const Transition> transitions{};  // Each follows those that give its inputs.
};

// One thread's engine. Variables lie in a table in order of rank, lowest rank fastest. Ranking them by how late they
// are removed leaves the inner loops of every step contiguous.
class Tables {
 public:
  // `ranks` are distinct. `sizes`, the number of values of each variable, may be empty if all have two.
  Tables(std::span<const std::uint32_t> ranks, std::span<const std::uint32_t> sizes, Settings settings, RowPool& pool);

  Table join(const Step& step);

  // The variables may be in any order.
  Table from_numbers(std::vector<Var> vars, std::span<const Number> rows, Roundings roundings);
  [[nodiscard]] Number row(const Table& table, std::size_t index) const;
  // `states` is by variable.
  [[nodiscard]] RoundedCount value(const Table& table, std::span<const State> states) const;
  // Divides long integer rows by a common factor, if it is time to look for one, and returns it. Otherwise 1.
  Number take_common_factor(Table& table);

 private:
  static constexpr double kMostExponentOfADouble = 1024;

  [[nodiscard]] std::uint32_t size_of(Var var) const { return sizes_.empty() ? 2 : sizes_[var]; }
  [[nodiscard]] double rows_over(std::span<const Var> vars) const;
  [[nodiscard]] std::vector<Var> scope(const Step& step);
  Table table_of(const Constraint& constraint);
  std::vector<Table> premultiply(std::vector<Table*>& operands, double step_rows);
  Table run(const Step& step, std::vector<Var> vars);
  void lay_out(const Step& step, std::span<const Var> vars);
  [[nodiscard]] std::uint64_t depth_of_sum(const Step& step, bool in_vectors) const;
  bool choose_doubles(const Step& step, double rows, double terms);
  bool choose_split_rows(const Step& step, double rows);
  void run_on_doubles(const Step& step, double terms, Table& result);
  void run_on_split_rows(const Step& step, Table& result);
  void run_on_numbers(const Step& step, Table& result);

  Table& changeable(Table*& operand);
  bool narrow(Table& table, std::span<const Number> rows);
  bool split(Table& table);
  static void try_to_unsplit(Table& table);
  void widen(Table& table);
  void tighten(Table& table) const;

  std::span<const std::uint32_t> ranks_;
  std::span<const std::uint32_t> sizes_;
  Settings settings_;
  RowPool& pool_;
  std::vector<std::uint8_t> axis_;  // By variable, during a step.
  Space space_;
  std::uint64_t linked_depth_ = 0;  // Of the sum, in a step with transitions.
  std::list<Table> copies_;         // Of shared operands, during a step.
  std::vector<const double*> operand_rows_;
  std::size_t steps_without_factor_ = 0;
};

}  // namespace sumout::table
