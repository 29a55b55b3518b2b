// The table kernel beside a bare loop over the same bytes.
#include <benchmark/benchmark.h>

#include <numeric>

#include "table/tables.hpp"

namespace sumout {
namespace {

// One step: two tables of 2^width rows are multiplied, and the top variable is summed out.
struct TableStep {
  explicit TableStep(std::int64_t width) : rows(std::size_t{1} << width) {
    std::fill_n(a.data(), rows, 1.5);
    std::fill_n(b.data(), rows, 0.5);
    std::fill_n(out.data(), rows / 2, 0.0);
  }

  Options options;
  Budget budget{options};
  table::RowPool pool{budget};
  std::size_t rows;
  table::Rows a{pool, rows};
  table::Rows b{pool, rows};
  table::Rows out{pool, rows / 2};
};

void report_rows(benchmark::State& state, std::size_t rows) {
  state.counters["time_per_row"] = {static_cast<double>(rows),
                                    benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// The compiler vectorises this for the processor's own instruction set, so it is a fair floor.
#if defined(__x86_64__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default"), optimize("O3")))
#endif
void multiply_and_add(const double* __restrict a, const double* __restrict b, double* __restrict out, std::size_t half) {
  for (std::size_t i = 0; i < half; ++i) out[i] = a[i] * b[i] + a[i + half] * b[i + half];
}

void bare_loop(benchmark::State& state) {
  const TableStep step(state.range(0));
  while (state.KeepRunning()) {
    multiply_and_add(step.a.data(), step.b.data(), step.out.data(), step.rows / 2);
    benchmark::ClobberMemory();
  }
  report_rows(state, step.rows);
}

table::Space space_of(std::int64_t width) {
  table::Space space;
  space.sizes.assign(width, 2);
  space.summed = std::uint64_t{1} << (width - 1);
  space.strides.resize(2);
  for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
    space.strides[0][axis] = space.strides[1][axis] = std::size_t{1} << axis;
  }
  return space;
}

void table_kernel(benchmark::State& state) {
  TableStep step(state.range(0));
  const table::Space space = space_of(state.range(0));
  const std::array<const double*, 2> operands{step.a.data(), step.b.data()};
  const Arena::Scope alone(step.budget.arena(), 1);
  while (state.KeepRunning()) run_kernel(space, operands, {}, {step.out.data(), nullptr}, step.budget);
  report_rows(state, step.rows);
}

// The same where each row has its own exponent.
void split_kernel(benchmark::State& state) {
  TableStep step(state.range(0));
  const TableStep exponents(state.range(0));
  std::fill_n(step.b.data(), step.rows, 1.25);
  for (const table::Rows* rows : {&exponents.a, &exponents.b}) std::iota(rows->data(), rows->data() + step.rows, 0.0);
  const table::Space space = space_of(state.range(0));
  const std::array<const double*, 4> operands{step.a.data(), step.b.data(), exponents.a.data(), exponents.b.data()};
  const Arena::Scope alone(step.budget.arena(), 1);
  while (state.KeepRunning()) run_kernel(space, operands, {}, {step.out.data(), exponents.out.data()}, step.budget);
  report_rows(state, step.rows);
}

BENCHMARK(bare_loop)->Arg(14)->Arg(25);
BENCHMARK(table_kernel)->Arg(14)->Arg(25);
BENCHMARK(split_kernel)->Arg(14)->Arg(25);

}  // namespace
}  // namespace sumout
