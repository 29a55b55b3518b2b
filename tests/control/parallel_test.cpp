#include "control/parallel.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <stdexcept>

#include "control/budget.hpp"
#include "control/task_pool.hpp"

namespace sumout::testing::parallel_test {

// The tasks wait for each other, so this ends only if each has a thread.
TEST(ArenaThreads, AreAsManyAsAskedForBeyondTheCores) {
  const int wanted = 64;
  Arena arena(wanted);
  std::latch all(wanted);
  std::atomic<int> arrived = 0;
  arena.for_each(wanted, [&](std::size_t) {
    all.arrive_and_wait();
    ++arrived;
  });
  EXPECT_EQ(arrived, wanted);
}

TEST(ArenaThreads, AreNoMoreThanTheMemoryLimitAllows) {
  Options options;
  options.threads = 64;
  for (const auto& [megabytes, threads] : {std::pair(1, 1), std::pair(100, 6), std::pair(1024, 64)}) {
    options.memory = std::uint64_t{1 << 20} * megabytes;
    EXPECT_EQ(Budget(options).arena().size(), threads);
  }
}

TEST(ArenaThreads, AreDividedAmongTheTasks) {
  const int wanted = 7;
  Arena arena(wanted);
  std::atomic<int> at_hand = 0;
  arena.for_each(3, [&](std::size_t) { at_hand += arena.threads(); });
  EXPECT_EQ(at_hand, wanted);
  arena.for_each(20, [&](std::size_t) { EXPECT_EQ(arena.threads(), 1); });
}

TEST(ArenaThreads, FinishAnInnerLoopWhenAnotherTaskThrows) {
  constexpr std::size_t kInnerTasks = 100;
  const int wanted = 4;
  Arena arena(wanted);
  std::latch both(2);
  std::atomic<std::size_t> done = 0;
  const auto task = [&](std::size_t index) {
    both.arrive_and_wait();
    if (index == 0) throw std::runtime_error("failed");
    arena.for_each(kInnerTasks, [&](std::size_t) { ++done; });
  };
  EXPECT_THROW(arena.for_each(2, task), std::runtime_error);
  EXPECT_EQ(done, kInnerTasks);
}

TEST(ArenaThreads, SeeThatTheTaskTheyWorkForIsHalted) {
  const int wanted = 4;
  Arena arena(wanted);
  const std::atomic<bool> halt = true;
  EXPECT_FALSE(arena.is_halted());
  const Arena::Scope scope(arena, wanted, &halt);
  arena.for_each(4, [&](std::size_t) { EXPECT_TRUE(arena.is_halted()); });
  EXPECT_FALSE(Arena(wanted).is_halted());
}

TEST(TaskPoolThreads, RunAllThatTasksAddEachInItsOwnLane) {
  const int wanted = 16;
  Arena arena(wanted);
  TaskPool pool(arena);
  std::vector<int> by_lane(wanted);
  const std::function<void(int)> add = [&](int depth) {
    pool.add([&, depth](int lane) {
      ++by_lane[lane];
      for (int child = 0; child < 2 && depth > 0; ++child) add(depth - 1);
    });
  };
  add(9);
  pool.run();
  int all = 0;
  for (const int tasks : by_lane) all += tasks;
  EXPECT_EQ(all, 1023);
}

TEST(TaskPoolThreads, HaltTheOthersWhenATaskThrows) {
  const int wanted = 2;
  Arena arena(wanted);
  TaskPool pool(arena);
  std::latch both(2);
  pool.add([&](int) {
    both.arrive_and_wait();
    throw std::runtime_error("failed");
  });
  pool.add([&](int) {
    both.arrive_and_wait();
    while (!arena.is_halted()) continue;
    throw Halted();
  });
  EXPECT_THROW(pool.run(), std::runtime_error);
}

}  // namespace sumout::testing::parallel_test
