// The lowest axes form a block of rows that stays in the first-level cache. For each block of the result, the terms of
// the sum are made one after another by the vector loops and added in place, so the wide product is never stored.
#include "table/kernel.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <memory>

#include "base/truth_table.hpp"
#include "table/lanes.hpp"

namespace sumout::table {
namespace {

constexpr std::size_t kBlock = 512;
constexpr std::size_t kBlockWords = kBlock / 64;
constexpr std::size_t kRowsOfTask = std::size_t{1} << 17;  // Work between two checks of the limits, and of a thread.

struct alignas(32) Block {
  std::array<double, kBlock + kMostLanes> rows;
};

// For sums, whose rows may have their own exponents.
struct SumBlock {
  Block mantissas;
  Block exponents;

  SplitRows rows() { return {mantissas.rows.data(), exponents.rows.data()}; }
};
using Mask = std::array<std::uint64_t, kBlockWords>;

constexpr Block kOnes = [] {
  Block block{};
  block.rows.fill(1);
  return block;
}();

constexpr Block kZeros{};

Source dense(const double* rows) { return {.kind = Source::Kind::dense, .rows = rows}; }

// How a block reads one operand.
struct Reader {
  enum class Way { constant, vectors, row_by_row };
  Way way = Way::constant;
  Source source;
  std::size_t first_offset = 0;
};

// A filter, split into the part that a word of 64 rows decides and the part above it.
struct SplitFilter {
  Filter above_block;
  Filter above_word;
  std::uint64_t failing_rows;  // Of a word whose higher axes fail; for an XOR, the other words have the other rows.
  // In a block of whole words: the rows that pass if the part above the block fails. For an XOR, the others pass if
  // not.
  Mask passing;
};

SplitFilter split(const Filter& filter, std::size_t block_axes) {
  std::uint64_t rows = ~std::uint64_t{0};
  for (std::uint64_t axes = filter.axes & 63; axes != 0; axes &= axes - 1) {
    const int axis = std::countr_zero(axes);
    rows = filter.is_xor ? rows ^ kRowsWithBit[axis] : rows & rows_where(axis, (filter.fails_at >> axis & 1) != 0);
  }
  const auto above = [&](std::size_t axes) {
    const std::uint64_t kept = ~std::uint64_t{0} << axes;
    return Filter{filter.axes & kept, filter.is_xor ? filter.fails_at : filter.fails_at & kept, filter.is_xor};
  };
  SplitFilter result{above(block_axes), above(6), rows, {}};
  const std::uint64_t of_words = result.above_word.axes & ~result.above_block.axes;
  const Filter between{of_words, filter.is_xor ? 0 : filter.fails_at & of_words, filter.is_xor};
  for (std::size_t word = 0; block_axes >= 6 && word < kBlockWords; ++word)
    result.passing[word] = between.fails(word << 6) ? ~rows : filter.is_xor ? rows : ~std::uint64_t{0};
  return result;
}

// What all threads of one step share.
struct Layout {
  void prepare(const Space& space, std::size_t lanes);
  Reader make_reader(const Space& space, const Strides& strides, std::size_t lanes);

  std::size_t block_axes = 0;
  std::size_t block_rows = 1;
  std::size_t padded_rows = 1;
  std::size_t result_rows = 1;  // The rows that are left of a block once its own summed axes are folded.
  std::size_t blocks = 1;       // The result has so many.
  std::size_t terms = 1;        // The terms that are added up for each block.
  std::vector<std::size_t> kept_axes;
  std::vector<std::size_t> summed_axes;
  std::vector<Reader> readers;
  std::vector<std::uint32_t> offsets;
  std::vector<SplitFilter> filters;
};

void Layout::prepare(const Space& space, std::size_t lanes) {
  block_axes = 0;
  block_rows = result_rows = blocks = terms = 1;
  kept_axes.clear();
  summed_axes.clear();
  for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
    const std::size_t size = space.sizes[axis];
    // A summed axis is cheaper outside the block, unless the block would then be too short for the vector loops.
    if (axis == block_axes && block_rows * size <= kBlock && (!space.is_summed(axis) || result_rows < 64)) {
      ++block_axes;
      block_rows *= size;
      if (!space.is_summed(axis)) result_rows *= size;
    } else {
      (space.is_summed(axis) ? terms : blocks) *= size;
      (space.is_summed(axis) ? summed_axes : kept_axes).push_back(axis);
    }
  }
  padded_rows = (block_rows + lanes - 1) / lanes * lanes;
  assert(padded_rows <= kBlock);
  readers.clear();
  offsets.clear();
  for (const Strides& strides : space.strides) readers.push_back(make_reader(space, strides, lanes));
  for (Reader& reader : readers) reader.source.offsets = offsets.data() + reader.first_offset;
  filters.clear();
  for (const Filter& filter : space.filters) filters.push_back(split(filter, block_axes));
}

Reader Layout::make_reader(const Space& space, const Strides& strides, std::size_t lanes) {
  Reader reader;
  bool is_dense = true;
  bool is_constant = true;
  for (std::size_t axis = 0, rows = 1; axis < block_axes; rows *= space.sizes[axis++]) {
    is_dense = is_dense && strides[axis] == rows;
    is_constant = is_constant && strides[axis] == 0;
  }
  if (is_constant) return reader;
  reader.way = Reader::Way::vectors;
  reader.source.kind = Source::Kind::dense;
  if (is_dense) return reader;

  // Extends a list of offsets, which starts as {0}, by one axis.
  const auto extend = [&](auto* list, std::size_t& size, std::size_t axis) {
    for (std::size_t i = size; i < size * space.sizes[axis]; ++i) list[i] = list[i - size] + strides[axis];
    size *= space.sizes[axis];
  };
  std::size_t axis = 0;
  std::size_t filled = 1;
  auto& lane_offsets = reader.source.lanes;
  while (axis < block_axes && filled * space.sizes[axis] <= lanes) extend(lane_offsets.data(), filled, axis++);
  if ((filled < lanes && axis < block_axes) || std::ranges::max(lane_offsets) >= std::int64_t(lanes)) {
    reader.way = Reader::Way::row_by_row;
    lane_offsets = {};
    axis = 0;
  } else {
    constexpr std::array<std::int64_t, kMostLanes> kInOrder{0, 1, 2, 3};
    const bool in_order = std::equal(kInOrder.begin(), kInOrder.begin() + lanes, lane_offsets.begin());
    reader.source.kind = in_order ? Source::Kind::spread : Source::Kind::permuted;
  }
  reader.first_offset = offsets.size();
  offsets.resize(offsets.size() + (reader.way == Reader::Way::row_by_row ? block_rows : padded_rows / lanes));
  for (filled = 1; axis < block_axes; ++axis) extend(&offsets[reader.first_offset], filled, axis);
  return reader;
}

// Computes blocks of the result on one thread.
class Worker {
 public:
  void run(const Space& space, const Layout& layout, std::span<const double* const> operands, Operation operation,
           std::size_t first_block, std::size_t end_block, SplitRows out, Budget& budget) {
    space_ = &space;
    layout_ = &layout;
    operation_ = operation;
    budget_ = &budget;
    lanes_ = &lanes_for(budget);
    loop_ = lanes_->loops[static_cast<std::size_t>(operation.kind)];
    is_split_ = out.exponents != nullptr;
    const auto mantissas_end = operands.begin() + std::ssize(space.strides);
    at_.assign(operands.begin(), mantissas_end);
    exponents_at_.assign(mantissas_end, operands.end());
    values_ = 0;
    std::fill_n(position_.begin(), space.sizes.size(), 0);
    for (std::size_t rest = first_block; const std::size_t axis : layout.kept_axes) {
      if (rest == 0) break;
      move(axis, static_cast<std::uint32_t>(rest % space.sizes[axis]));
      rest /= space.sizes[axis];
    }
    for (std::size_t block = first_block; block < end_block; ++block) {
      const std::size_t row = block * layout.result_rows;
      if (is_split_) {
        compute_split_block(out + row);
      } else {
        compute_block(out.mantissas + row);
      }
      advance(layout.kept_axes);
    }
  }

 private:
  void move(std::size_t axis, std::uint32_t value) {
    assert(value < space_->sizes[axis]);
    const std::ptrdiff_t steps = std::ptrdiff_t{value} - position_[axis];
    for (std::size_t i = 0; i < at_.size(); ++i)
      at_[i] += steps * static_cast<std::ptrdiff_t>(space_->strides[i][axis]);
    for (std::size_t i = 0; i < exponents_at_.size(); ++i)
      exponents_at_[i] += steps * static_cast<std::ptrdiff_t>(space_->strides[i][axis]);
    position_[axis] = value;
    values_ = (values_ & ~(std::uint64_t{1} << axis)) | std::uint64_t{value & 1} << axis;
  }

  // Moves to the next assignment of these axes, or from the last back to the first.
  void advance(std::span<const std::size_t> axes) {
    for (const std::size_t axis : axes) {
      const bool wraps = position_[axis] + 1 == space_->sizes[axis];
      move(axis, wraps ? 0 : position_[axis] + 1);
      if (!wraps) return;
    }
  }

  void compute_block(double* out) {
    const bool direct = layout_->result_rows == layout_->padded_rows;
    double* sum = direct ? out : unfolded_.rows().mantissas;
    if (!sum_over(layout_->summed_axes.size(), {sum, nullptr}, false)) {
      std::fill_n(out, layout_->result_rows, 0.0);
    } else if (!direct) {
      fold(sum);
      std::copy_n(sum, layout_->result_rows, out);
    }
  }

  void compute_split_block(SplitRows out) {
    const bool direct = layout_->result_rows == layout_->padded_rows;
    const SplitRows sum = direct ? out : unfolded_.rows();
    if (!sum_over(layout_->summed_axes.size(), sum, false)) {
      std::fill_n(out.mantissas, layout_->result_rows, 0.0);
      std::fill_n(out.exponents, layout_->result_rows, 0.0);
    } else if (!direct) {
      for_each_fold([&](std::size_t from, std::size_t to, std::size_t count, bool accumulate) {
        merge(sum + from, accumulate, sum + to, count);
      });
      merge(sum, false, out, layout_->result_rows);
    }
  }

  void merge(SplitRows rows, bool accumulate, SplitRows out, std::size_t count) const {
    const Merge joining = operation_.kind == Operation::Kind::maximum ? Merge::maximum : Merge::sum;
    lanes_->merge(rows, accumulate ? joining : Merge::copy, out, count);
  }

  // Sums over the first `axes` summed axes into `sum`. Returns whether that now holds anything. Beyond two axes, each
  // part has its own block: adding pairwise keeps the number of roundings in proportion to the number of variables.
  bool sum_over(std::size_t axes, SplitRows sum, bool started) {
    if (axes == 0) return add_term(sum, started) || started;
    const std::size_t axis = layout_->summed_axes[axes - 1];
    if (axes == 8) budget_->check();
    while (axes > 2 && parts_.size() <= axes) parts_.push_back(std::make_unique<SumBlock>());
    for (std::uint32_t value = 0; value < space_->sizes[axis]; ++value) {
      if (value != 0) move(axis, value);
      if (axes <= 2 || !started) {
        started = sum_over(axes - 1, sum, started);
      } else if (const SplitRows part = parts_[axes]->rows(); sum_over(axes - 1, part, false)) {
        if (is_split_) {
          merge(part, true, sum, layout_->padded_rows);
        } else {
          loop_(dense(part.mantissas), {}, 1, true, operation_.modulus, sum.mantissas, layout_->padded_rows);
        }
      }
    }
    move(axis, 0);
    return started;
  }

  enum class Survivors { none, some, all };

  Survivors apply_filters() {
    const std::size_t words = (layout_->block_rows + 63) / 64;
    bool touched = false;
    mask_.fill(~std::uint64_t{0});
    for (const SplitFilter& filter : layout_->filters) {
      const bool fails_above = filter.above_block.fails(values_);
      if (!fails_above && !filter.above_block.is_xor) continue;
      touched = true;
      if (layout_->block_axes < 6) {  // The block is part of a word, and its place there is in values_.
        const std::uint64_t otherwise = filter.above_word.is_xor ? filter.failing_rows : ~std::uint64_t{0};
        mask_[0] &= (filter.above_word.fails(values_) ? ~filter.failing_rows : otherwise) >> (values_ & 63);
        continue;
      }
      const std::uint64_t flip = fails_above ? 0 : ~std::uint64_t{0};
      std::uint64_t left = 0;
      for (std::size_t word = 0; word < kBlockWords; ++word) left |= mask_[word] &= filter.passing[word] ^ flip;
      if (left == 0) return Survivors::none;
    }
    if (!touched) return Survivors::all;
    const bool none = std::all_of(mask_.begin(), mask_.begin() + words, [](std::uint64_t word) { return word == 0; });
    return none ? Survivors::none : Survivors::some;
  }

  [[nodiscard]] double multiply(double a, double b) const {
    return operation_.kind == Operation::Kind::modular ? modular_product(a, b, operation_.modulus) : a * b;
  }

  // Adds the product at the current position, unless it is plainly zero.
  bool add_term(SplitRows sum, bool accumulate) {
    const Survivors survivors = layout_->filters.empty() ? Survivors::all : apply_filters();
    if (survivors == Survivors::none) return false;
    double scale = 1;
    for (std::size_t i = 0; i < at_.size(); ++i) {
      if (layout_->readers[i].way == Reader::Way::constant) scale = scale == 1 ? *at_[i] : multiply(scale, *at_[i]);
    }
    if (scale == 0) return false;
    const bool is_masked = survivors == Survivors::some;
    if (!is_split_) {
      run_loop(loop_, at_, kOnes, scale, is_masked, accumulate, sum.mantissas);
      return true;
    }
    double shift = 0;
    for (std::size_t i = 0; i < at_.size(); ++i) {
      if (layout_->readers[i].way == Reader::Way::constant) shift += *exponents_at_[i];
    }
    run_loop(loop_, at_, kOnes, scale, is_masked, false, term_.rows().mantissas);
    run_loop(lanes_->add_exponents, exponents_at_, kZeros, shift, false, false, term_.rows().exponents);
    merge(term_.rows(), accumulate, sum, layout_->padded_rows);
    return true;
  }

  // A loop takes two sources, so from the third on, the ones so far are multiplied into a block first.
  void run_loop(BlockLoop loop, std::span<const double* const> at, const Block& neutral, double scale, bool is_masked,
                bool accumulate, double* out) {
    Source a;
    Source b;
    const auto free_slot = [&]() -> Source& {
      if (a.kind == Source::Kind::one) return a;
      if (b.kind != Source::Kind::one) {
        loop(a, b, neutral.rows[0], false, operation_.modulus, product_.rows.data(), layout_->padded_rows);
        a = dense(product_.rows.data());
      }
      return b;
    };
    for (std::size_t i = 0; i < at.size(); ++i) {
      const Reader& reader = layout_->readers[i];
      if (reader.way == Reader::Way::constant) continue;
      Source& slot = free_slot();
      slot = reader.source;
      slot.rows =
          reader.way == Reader::Way::vectors ? at[i] : gather(at[i], slot.offsets, gathered_[&slot == &a ? 0 : 1]);
    }
    if (a.kind == Source::Kind::one) a = dense(neutral.rows.data());
    if (is_masked) free_slot() = {.kind = Source::Kind::mask, .bits = mask_.data()};
    loop(a, b, scale, accumulate, operation_.modulus, out, layout_->padded_rows);
  }

  const double* gather(const double* rows, const std::uint32_t* offsets, Block& into) const {
    for (std::size_t row = 0; row < layout_->block_rows; ++row) into.rows[row] = rows[offsets[row]];
    return into.rows.data();
  }

  // Sums out the block's own summed axes, in place.
  void fold(double* rows) const {
    const double modulus = operation_.modulus;
    switch (operation_.kind) {
      case Operation::Kind::sum: return fold(rows, [](double a, double b) { return a + b; });
      case Operation::Kind::maximum: return fold(rows, [](double a, double b) { return std::max(a, b); });
      case Operation::Kind::modular: return fold(rows, [&](double a, double b) { return modular_sum(a, b, modulus); });
    }
  }

  template <class Add>
  void fold(double* rows, Add add) const {
    for_each_fold([&](std::size_t from, std::size_t to, std::size_t count, bool accumulate) {
      for (std::size_t i = 0; i < count; ++i)
        rows[to + i] = accumulate ? add(rows[to + i], rows[from + i]) : rows[from + i];
    });
  }

  // Visits the runs of rows that a fold copies or adds to others.
  template <class Visit>
  void for_each_fold(Visit visit) const {
    std::size_t above = 1;
    std::size_t below = layout_->block_rows;
    for (std::size_t axis = layout_->block_axes; axis-- > 0;) {
      const std::size_t size = space_->sizes[axis];
      below = size == 2 ? below / 2 : below / size;
      if (!space_->is_summed(axis)) {
        above *= size;
        continue;
      }
      for (std::size_t high = 0; high < above; ++high) {
        if (high != 0) visit(high * size * below, high * below, below, false);
        for (std::size_t value = 1; value < size; ++value)
          visit((high * size + value) * below, high * below, below, true);
      }
    }
  }

  SumBlock unfolded_{};
  SumBlock term_{};
  Block product_{};
  std::array<Block, 2> gathered_{};
  Mask mask_{};
  const Space* space_ = nullptr;
  const Layout* layout_ = nullptr;
  Budget* budget_ = nullptr;
  Operation operation_;
  const Lanes* lanes_ = nullptr;
  BlockLoop loop_ = nullptr;
  bool is_split_ = false;
  std::vector<const double*> at_;  // Each operand's rows for the current block and term.
  std::vector<const double*> exponents_at_;
  std::array<std::uint32_t, kMostAxes> position_{};
  std::uint64_t values_ = 0;  // The position as bits, for the filters.
  std::vector<std::unique_ptr<SumBlock>> parts_;
};

// Scratch space only. A worker never waits for another task, so no two runs can share it.
Worker& this_threads_worker() {
  thread_local const auto worker = std::make_unique<Worker>();
  return *worker;
}

}  // namespace

void run_kernel(const Space& space, std::span<const double* const> operands, Operation operation, SplitRows out,
                Budget& budget) {
  assert(operands.size() == (out.exponents != nullptr ? 2 : 1) * space.strides.size());
  assert(space.sizes.size() <= kMostAxes && (out.exponents == nullptr || operation.kind != Operation::Kind::modular));
  assert(space.links.empty());
  assert(space.filters.empty() || std::ranges::count(space.sizes, 2U) == std::ssize(space.sizes));
  // Most steps are tiny, and reuse a layout's memory. One that waits for other threads needs its own.
  thread_local Layout reused;
  reused.prepare(space, lanes_for(budget).count);
  const std::size_t grain = std::max<std::size_t>(kRowsOfTask / (reused.block_rows * reused.terms), 1);
  if (reused.blocks <= grain) {
    return this_threads_worker().run(space, reused, operands, operation, 0, reused.blocks, out, budget);
  }
  const Layout layout = std::move(reused);
  const auto run_task = [&](std::size_t task) {
    budget.check();
    const std::size_t end = std::min(layout.blocks, (task + 1) * grain);
    this_threads_worker().run(space, layout, operands, operation, task * grain, end, out, budget);
  };
  budget.arena().for_each((layout.blocks + grain - 1) / grain, run_task);
}

void normalise(SplitRows rows, std::size_t count, const Budget& budget) {
  lanes_for(budget).merge(rows, Merge::copy, rows, count);
}

int modulus_bits(const Budget& budget) { return lanes_for(budget).fused ? 49 : 26; }

}  // namespace sumout::table
