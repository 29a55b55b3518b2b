// Counts go on when memory runs short in one of their methods.
#include <cstring>
#include <set>

#include "evaluate/table_count.hpp"
#include "front/reading.hpp"
#include "method/solve.hpp"
#include "method/tables/table_run.hpp"
#include "number/big.hpp"
#include "plan/planner.hpp"
#include "support/cases.hpp"

namespace sumout::testing::shortage_test {

// The news of a method comes from the middle of its work, so a listener can fail in the allocator's place.
TEST(Shortage, OfOneMethodLeavesTheCountToTheOthers) {
  const Formula grid = grid_formula(14, false);
  Unlimited reference;
  const Number truth = count_formula(grid, reference.context()).count.value;
  for (const std::string_view news : {"search: width", "enumeration: ", "plan of width"}) {
    Unlimited run("ticks_before_turns=1,table_threshold=0.1,ticks_before_enumerating=1");
    int refusals = 0;
    run.options.on_event = [&](const Event& event) {
      if (event.text.find(news) == std::string_view::npos || event.text.ends_with("to go")) return;
      ++refusals;
      throw std::bad_alloc();
    };
    run.options.no_simplify = true;
    EXPECT_EQ(count_formula(grid, run.context()).count.value, truth) << news;
    EXPECT_GT(refusals, 0) << news;
  }
}

Formula grid_whose_rows_need_exponents(Var side) {
  Formula grid = grid_formula(side, false);
  Random random(1);
  for (Number& weight : grid.weights) weight = exact_value(Number::wide(1, std::int64_t{random.below(2000)} - 1000));
  return grid;
}

TEST(Shortage, IsForeseenForMarginalsWhoseRowsNeedExponents) {
  const Problem grid = to_problem(grid_whose_rows_need_exponents(16));
  Options options;
  options.engine = Engine::table;
  const double truth = std::stod(count(grid, options).real.log10);
  for (const std::uint64_t megabytes : {26, 32}) {
    options.memory = megabytes << 20;
    EXPECT_NEAR(std::stod(marginals(grid, options).total.real.log10), truth, 1e-6) << megabytes;
  }
}

TEST(Shortage, MakesTablesSliceWhenTheirRowsNeedExponents) {
  const Formula grid = grid_whose_rows_need_exponents(18);
  Unlimited run;
  const Planner planner(std::make_shared<const Formula>(grid), 1, run.ticks);
  const Context context = run.context({Arithmetic::kDouble});
  const double truth = log_of(table_run(planner.best(), context)->count().count.value);
  Reservation others(run.budget);
  others.resize(run.budget.memory_left() - static_cast<std::uint64_t>(1.3 * planner.best().cost.bytes));
  ASSERT_THROW(count_on_tables(*planner.best().formula, planner.best().plan, context), Stopped);
  EXPECT_NEAR(log_of(table_run(planner.best(), context)->count().count.value), truth, 1e-9);
}

// Takes the place of GMP's allocator, refuses one request, and notices a block that is freed twice.
class RefusingGmp {
 public:
  explicit RefusingGmp(int granted) {
    left = granted;
    mp_get_memory_functions(&allocate_, &reallocate_, &free_);
    mp_set_memory_functions([](std::size_t bytes) { return reallocate(nullptr, 0, bytes); }, reallocate, release);
  }
  RefusingGmp(const RefusingGmp&) = delete;
  RefusingGmp& operator=(const RefusingGmp&) = delete;
  // GMP loses the scratch space of the operation that fails.
  ~RefusingGmp() {
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    for (void* block : std::exchange(blocks, {})) std::free(block);
    mp_set_memory_functions(allocate_, reallocate_, free_);
  }

 private:
  static void* reallocate(void* old, std::size_t old_bytes, std::size_t bytes) {
    if (left-- == 0) throw std::bad_alloc();
    void* block = *blocks.insert(std::malloc(bytes)).first;
    if (old != nullptr) {
      std::memcpy(block, old, std::min(old_bytes, bytes));
      release(old, old_bytes);
    }
    return block;
  }
  static void release(void* block, std::size_t /*bytes*/) {
    ASSERT_EQ(blocks.erase(block), 1);
    std::free(block);
  }

  static inline int left = 0;
  static inline std::set<void*> blocks;
  void* (*allocate_)(std::size_t) = nullptr;
  void* (*reallocate_)(void*, std::size_t, std::size_t) = nullptr;
  void (*free_)(void*, std::size_t) = nullptr;
};

TEST(Shortage, InsideGmpIsAnExceptionAtAnyPoint) {
  const std::string text =
      "p cnf 3 2\nc t wmc\n1 2 0\n-2 3 0\n"
      "c p weight 1 0.12345678901234567890123456789012345678901 0\nc p weight -1 7e-50 0\n"
      "c p weight 2 1/300000000000000000000000000000000000000007 0\nc p weight -2 3e60 0\n"
      "c p weight 3 2/900000000000000000000000000000000000000011 0\nc p weight -3 -1e-45 0\n";
  for (const bool exact : {true, false}) {
    Options options;
    options.exact = exact;
    options.digits = 50;
    options.threads = 1;
    const std::string truth = count(parse_problem(text, "f", {}), options).count;
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    int refusals = 0;
    for (int granted = 0; granted < refusals * 3 + 20; granted += 1 + granted / 300) {
      const RefusingGmp gmp(granted);
      try {
        ASSERT_EQ(count(parse_problem(text, "f", {}), options).count, truth) << granted;
      } catch (const std::bad_alloc&) {
        ++refusals;
      }
    }
    EXPECT_GT(refusals, 100);
  }
}

#if !defined(SUMOUT_SANITIZE) && !defined(SUMOUT_THREAD_SANITIZE)  // These end the process at such a request.
TEST(Shortage, OfTheSystemMakesGmpThrow) {
  void* (*allocate)(std::size_t) = nullptr;
  mp_get_memory_functions(&allocate, nullptr, nullptr);
  EXPECT_THROW(allocate(SIZE_MAX / 2), std::bad_alloc);
}
#endif

}  // namespace sumout::testing::shortage_test
