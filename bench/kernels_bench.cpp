// The table kernel beside a bare loop over the same bytes, and the diagram kernel's time and memory a node.
#include <benchmark/benchmark.h>

#include "base/random.hpp"
#include "engine/diagram/join.hpp"
#include "engine/table/tables.hpp"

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

void table_kernel(benchmark::State& state) {
  TableStep step(state.range(0));
  table::Space space;
  space.sizes.assign(state.range(0), 2);
  space.summed = step.rows / 2;
  space.strides.resize(2);
  for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
    space.strides[0][axis] = space.strides[1][axis] = std::size_t{1} << axis;
  }
  const std::array<const double*, 2> operands{step.a.data(), step.b.data()};
  while (state.KeepRunning()) run_kernel(space, operands, {}, step.out.data(), false, step.budget);
  report_rows(state, step.rows);
}

// Conjoins random 3-clauses. Time is for each node made, and bytes, the cache's included, for each node stored.
void diagram_kernel(benchmark::State& state) {
  const auto variables = static_cast<Var>(state.range(0));
  Random random(1);
  Formula formula(variables);
  std::vector<std::uint32_t> factors(3 * std::size_t{variables} / 2);
  std::iota(factors.begin(), factors.end(), 0);
  const auto literal = [&] { return Lit::of(random.below(variables), random.coin()); };
  while (formula.clauses.size() < factors.size()) formula.clauses.add({literal(), literal(), literal()});
  const Weights weights(formula, {});
  const Options options;
  Budget budget(options);
  const std::uint64_t memory = budget.memory_left();
  while (state.KeepRunning()) {
    Ticks ticks(budget);
    diagram::Diagrams diagrams(formula, weights, std::span(factors).first(variables), budget);
    benchmark::DoNotOptimize(diagram::Join(diagrams, factors, {}, {}, ticks).resume(ticks).has_value());
    const auto nodes = static_cast<double>(diagrams.store().size());
    state.counters["nodes"] = nodes;
    state.counters["bytes_per_node"] = static_cast<double>(memory - budget.memory_left()) / nodes;
    state.counters["time_per_node"] = {nodes,
                                       benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
  }
}

BENCHMARK(bare_loop)->Arg(14)->Arg(25);
BENCHMARK(table_kernel)->Arg(14)->Arg(25);
BENCHMARK(diagram_kernel)->Arg(32)->Arg(50)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sumout
