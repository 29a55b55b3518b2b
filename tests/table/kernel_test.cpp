#include "table/kernel.hpp"

#include <gtest/gtest.h>

#include "support/problems.hpp"
#include "table/rows.hpp"

namespace sumout::testing::kernel_test {

using table::Operation;

table::Space random_space(Random& random) {
  table::Space space;
  const bool binary = random.coin();
  space.sizes.resize(random.below(binary ? 14 : 8));
  for (std::uint32_t& size : space.sizes) size = binary ? 2 : 2 + random.below(4);
  const std::uint64_t all = (std::uint64_t{1} << space.sizes.size()) - 1;
  space.summed = random.next() & (random.coin() ? random.next() : all) & all;
  space.strides.resize(1 + random.below(4));
  for (table::Strides& strides : space.strides) {
    std::vector<std::size_t> axes(space.sizes.size());
    std::iota(axes.begin(), axes.end(), 0);
    if (random.below(4) == 0) random.shuffle(axes);
    for (std::size_t stride = 1; const std::size_t axis : axes) {
      if (random.below(4) != 0) strides[axis] = std::exchange(stride, stride * space.sizes[axis]);
    }
  }
  for (std::uint32_t i = binary ? random.below(4) : 0; i > 0; --i) {
    const std::uint64_t axes = random.next() & random.next() & all;
    const bool is_xor = random.below(3) == 0;
    space.filters.push_back({axes, random.next() & (is_xor ? 1 : axes), is_xor});
  }
  return space;
}

TEST(Kernel, VectorsAgreeWithScalarsOnEveryLayout) {
  constexpr std::int64_t kPrime = 1'000'003;
  for (std::uint64_t seed = 0; seed < 900; ++seed) {
    Unlimited run(fmt::format("instruction_set={}", seed / 3 % 3));
    Random random(seed);
    const table::Space space = random_space(random);
    const Operation operation{static_cast<Operation::Kind>(seed % 3), kPrime};
    std::size_t rows = 1;
    std::size_t kept = 1;
    for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
      rows *= space.sizes[axis];
      kept *= space.is_summed(axis) ? 1 : space.sizes[axis];
    }
    // The operands overlap in one array.
    std::vector<double> doubles(rows + space.strides.size() + table::Rows::kPadding);
    std::vector<Number> numbers;
    numbers.reserve(doubles.size());
    for (double& value : doubles) numbers.emplace_back(static_cast<std::int64_t>(value = random.below(200)));
    std::vector<const double*> double_operands;
    std::vector<const Number*> number_operands;
    for (std::size_t i = 0; i < space.strides.size(); ++i) {
      double_operands.push_back(&doubles[i]);
      number_operands.push_back(&numbers[i]);
    }
    std::vector<double> got(kept);
    std::vector<Number> want(kept);
    Reservation memory(run.budget);
    run_kernel(space, double_operands, operation, {got.data(), nullptr}, run.budget);
    run_scalar_kernel(space, number_operands, operation.kind == Operation::Kind::maximum, want.data(), memory,
                      run.budget);
    for (std::size_t row = 0; row < kept; ++row) {
      const std::int64_t difference = static_cast<std::int64_t>(got[row]) - want[row].word();
      ASSERT_EQ(operation.kind == Operation::Kind::modular ? difference % kPrime : difference, 0) << "seed " << seed;
    }
  }
}

TEST(Kernel, SplitRowsAgreeWithWideFloatsOnEveryLayout) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Unlimited run(fmt::format("instruction_set={}", seed / 2 % 3));
    Random random(seed);
    const table::Space space = random_space(random);
    const bool maximum = seed % 2 == 1;
    std::size_t rows = 1;
    std::size_t kept = 1;
    for (std::size_t axis = 0; axis < space.sizes.size(); ++axis) {
      rows *= space.sizes[axis];
      kept *= space.is_summed(axis) ? 1 : space.sizes[axis];
    }
    const std::size_t operands = space.strides.size();
    std::vector<double> mantissas(rows + operands + table::Rows::kPadding);
    std::vector<double> exponents(mantissas.size());
    std::vector<Number> numbers(mantissas.size());
    for (std::size_t i = 0; i < mantissas.size(); ++i) {
      mantissas[i] = random.below(4) == 0 ? 0 : 1 + random.below(1000) / 1000.0;
      exponents[i] = 5000.0 * random.below(3) + random.below(40) - 6000;
      numbers[i] = Number::from_double(mantissas[i], static_cast<std::int64_t>(exponents[i]));
    }
    std::vector<const double*> split_operands(2 * operands);
    std::vector<const Number*> number_operands(operands);
    for (std::size_t i = 0; i < operands; ++i) {
      split_operands[i] = &mantissas[i];
      split_operands[operands + i] = &exponents[i];
      number_operands[i] = &numbers[i];
    }
    std::vector<double> got(2 * kept);
    std::vector<Number> want(kept);
    Reservation memory(run.budget);
    run_kernel(space, split_operands, {maximum ? Operation::Kind::maximum : Operation::Kind::sum},
               {got.data(), got.data() + kept}, run.budget);
    run_scalar_kernel(space, number_operands, maximum, want.data(), memory, run.budget);
    for (std::size_t row = 0; row < kept; ++row) {
      ASSERT_EQ(got[row] == 0, want[row].is_zero()) << "seed " << seed;
      if (got[row] == 0) continue;
      ASSERT_NEAR(got[row], want[row].to_double(static_cast<std::int64_t>(got[kept + row])), 1e-13) << "seed " << seed;
    }
  }
}

}  // namespace sumout::testing::kernel_test
