// A formula or a network as tables of logarithms.
#pragma once

#include "plan/graph.hpp"

namespace sumout::maximising {

constexpr double kImpossible = -HUGE_VAL;

struct LogModel {
  LogModel() = default;
  // Without the scale. Long clauses are cut into chains, whose links become further variables.
  LogModel(const Formula& formula, bool maximises_all_shown, Ticks& ticks);

  [[nodiscard]] Var variables() const { return shape.variables(); }
  [[nodiscard]] std::uint32_t states(Var var) const { return shape.sizes[var]; }
  // At least the error of any sum that takes one row from each table, and the logarithms of sums of such.
  [[nodiscard]] double rounding_error() const;
  [[nodiscard]] std::size_t bytes() const;

  Formula shape;  // Tabular, with quantifiers but no rows. Every table has a variable.
  Lists<double> rows;
  double constant = 0;
};

// Steps through all assignments to some variables, the first fastest, and keeps track of one row of a table.
class RowWalk {
 public:
  // `strides` has the table's for each of the variables, or 0 if it lacks that one.
  RowWalk(std::span<const std::uint32_t> sizes, std::span<const std::size_t> strides)
      : sizes_(sizes), strides_(strides), at_(sizes.size(), 0) {}

  // Calls visit(index of the assignment, row of the table).
  template <class Visit>
  void run(Visit visit) {
    if (sizes_.empty()) return visit(0, 0);
    for (std::size_t index = 0, row = 0;;) {
      for (std::size_t state = 0; state < sizes_[0]; ++state) visit(index++, row + state * strides_[0]);
      std::size_t place = 1;
      for (; place < sizes_.size() && ++at_[place] == sizes_[place]; ++place) {
        at_[place] = 0;
        row -= (sizes_[place] - 1) * strides_[place];
      }
      if (place == sizes_.size()) return;
      row += strides_[place];
    }
  }

 private:
  std::span<const std::uint32_t> sizes_;
  std::span<const std::size_t> strides_;
  std::vector<std::uint32_t> at_;
};

}  // namespace sumout::maximising
