#include "control/parallel.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

namespace sumout::testing::parallel_test {

TEST(LoopThreads, FinishAnInnerLoopWhenAnotherTaskThrows) {
  if (usable_threads(2) == 1) GTEST_SKIP() << "there is no second core";
  constexpr std::size_t kInnerTasks = 100;
  constexpr auto kTimeForTheErrorToSpread = std::chrono::milliseconds(20);
  std::atomic<bool> has_begun = false;
  std::atomic<bool> is_throwing = false;
  std::atomic<std::size_t> done = 0;
  const auto task = [&](std::size_t index) {
    if (index == 0) {
      has_begun.wait(false);
      is_throwing = true;
      is_throwing.notify_one();
      throw std::runtime_error("failed");
    }
    has_begun = true;
    has_begun.notify_one();
    is_throwing.wait(false);
    std::this_thread::sleep_for(kTimeForTheErrorToSpread);
    parallel_for(kInnerTasks, [&](std::size_t) { ++done; });
  };
  EXPECT_THROW(with_threads(2, [&](int) { parallel_for(2, task); }), std::runtime_error);
  EXPECT_EQ(done, kInnerTasks);
}

}  // namespace sumout::testing::parallel_test
