// A step in which transitions give some axes by the others, so that only the others are walked.
#include <algorithm>
#include <cassert>

#include "table/kernel.hpp"

namespace sumout::table {
namespace {

// The lowest axes that no transition has form a block, whose offsets are listed. The other axes are walked one
// assignment at a time.
class LinkedWalk {
 public:
  LinkedWalk(const Space& space, Budget& budget) : space_(space), strides_(space.strides), ticks_(budget) {
    constexpr std::size_t kMostInABlock = 1024;
    Strides& of_result = strides_.emplace_back();
    std::uint64_t linked = 0;
    for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
      of_result[axis] = space.is_summed(axis) ? 0 : std::exchange(result_rows, result_rows * space.sizes[axis]);
    }
    for (const Link& link : space.links) {
      for (const std::size_t axis : link.inputs) linked |= std::uint64_t{1} << axis;
    }
    offsets.assign(strides_.size(), {0});
    for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
      if (space.is_given(axis)) continue;
      const std::size_t rows = offsets[0].size();
      if ((linked >> axis & 1) != 0 || rows * space.sizes[axis] > kMostInABlock) {
        walked_.push_back(axis);
        continue;
      }
      terms_in_block *= space.is_summed(axis) ? space.sizes[axis] : 1;
      for (std::size_t table = 0; table < strides_.size(); ++table) {
        for (std::size_t row = rows; row < rows * space.sizes[axis]; ++row)
          offsets[table].push_back(offsets[table][row - rows] + strides_[table][axis]);
      }
    }
  }

  // Calls `visit` with the first row of each block that the transitions allow, in each operand and last in the result.
  template <class Visit>
  void for_each_block(Visit visit) {
    std::vector<std::size_t> walked(strides_.size(), 0);
    std::vector<std::size_t> starts(strides_.size());
    const auto steps_on = [&](std::size_t axis) {
      const bool wraps = ++values_[axis] == space_.sizes[axis];
      if (wraps) values_[axis] = 0;
      for (std::size_t table = 0; table < walked.size(); ++table)
        walked[table] += strides_[table][axis] - (wraps ? strides_[table][axis] * space_.sizes[axis] : 0);
      return !wraps;
    };
    do {
      ticks_.spend(10 + offsets[0].size());
      if (!follow_links()) continue;
      for (std::size_t table = 0; table < walked.size(); ++table) {
        starts[table] = walked[table];
        for (const Link& link : space_.links) starts[table] += values_[link.output] * strides_[table][link.output];
      }
      visit(std::span<const std::size_t>(starts));
    } while (std::ranges::any_of(walked_, steps_on));
  }

  std::vector<std::vector<std::size_t>> offsets;  // Of a block's rows, for each operand and last for the result.
  std::size_t result_rows = 1;
  std::uint64_t terms_in_block = 1;  // For each row of the result.

 private:
  bool follow_links() {
    return std::ranges::all_of(space_.links, [&](const Link& link) {
      std::size_t row = 0;
      for (std::size_t input = link.inputs.size(); input-- > 0;)
        row = row * space_.sizes[link.inputs[input]] + values_[link.inputs[input]];
      return (values_[link.output] = link.moves[row]) != UINT32_MAX;
    });
  }

  const Space& space_;
  std::vector<Strides> strides_;
  Ticks ticks_;
  std::vector<std::size_t> walked_;
  std::array<std::uint32_t, kMostAxes> values_{};
};

template <class Row, class Multiply, class Add>
void run_linked(const Space& space, std::span<const Row* const> operands, Row* out, Multiply multiply, Add add,
                Budget& budget) {
  assert(!operands.empty() && operands.size() == space.strides.size() && space.filters.empty());
  LinkedWalk walk(space, budget);
  std::fill_n(out, walk.result_rows, Row(0));
  walk.for_each_block([&](std::span<const std::size_t> starts) {
    const std::vector<std::size_t>& in_result = walk.offsets.back();
    for (std::size_t row = 0; row < in_result.size(); ++row) {
      Row product = operands[0][starts[0] + walk.offsets[0][row]];
      for (std::size_t i = 1; i < operands.size(); ++i)
        multiply(product, operands[i][starts[i] + walk.offsets[i][row]]);
      add(out[starts.back() + in_result[row]], product);
    }
  });
}

}  // namespace

// Where the result keeps an axis that a transition gives, its rows have different numbers of terms.
std::uint64_t depth_of_linked_sum(const Space& space, Budget& budget) {
  std::uint64_t terms = 1;
  for (std::size_t axis = 0; axis < space.sizes.size(); ++axis)
    terms *= space.is_summed(axis) && !space.is_given(axis) ? space.sizes[axis] : 1;
  if (std::ranges::all_of(space.links, [&](const Link& link) { return space.is_summed(link.output); }))
    return terms - 1;
  LinkedWalk walk(space, budget);
  Reservation memory(budget);
  if (!memory.try_resize(walk.result_rows * sizeof(std::uint64_t))) return terms - 1;
  std::vector<std::uint64_t> blocks(walk.result_rows);
  std::uint64_t most = 1;
  walk.for_each_block([&](std::span<const std::size_t> starts) { most = std::max(most, ++blocks[starts.back()]); });
  return most * walk.terms_in_block - 1;
}

void run_linked_kernel(const Space& space, std::span<const double* const> operands, Operation operation, double* out,
                       Budget& budget) {
  const auto multiply = [](double& a, double b) { a *= b; };
  const double modulus = operation.modulus;
  switch (operation.kind) {
    case Operation::Kind::sum:
      return run_linked(
          space, operands, out, multiply, [](double& a, double b) { a += b; }, budget);
    case Operation::Kind::maximum:
      return run_linked(
          space, operands, out, multiply, [](double& a, double b) { a = std::max(a, b); }, budget);
    case Operation::Kind::modular:
      return run_linked(
          space, operands, out, [&](double& a, double b) { a = modular_product(a, b, modulus); },
          [&](double& a, double b) { a = modular_sum(a, b, modulus); }, budget);
  }
}

void run_linked_kernel(const Space& space, std::span<const Number* const> operands, bool maximum, Number* out,
                       Reservation& grown, Budget& budget) {
  std::uint64_t bytes = grown.bytes();
  const auto add = [&](Number& row, const Number& term) {
    bytes -= row.is_boxed() ? row.boxed_bytes() : 0;
    row = maximum ? std::max(row, term) : row + term;
    if (row.is_boxed() && (bytes += row.boxed_bytes()) > grown.bytes()) grown.resize(bytes + bytes / 16);
  };
  run_linked(
      space, operands, out, [](Number& a, const Number& b) { a *= b; }, add, budget);
}

}  // namespace sumout::table
