#include "problem/parallel.hpp"

#include <algorithm>

#ifndef __SANITIZE_THREAD__
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#else
#include <future>
#endif

namespace sumout {

#ifndef __SANITIZE_THREAD__

// More threads than cores would gain nothing, and oneTBB would print a warning.
void with_threads(int threads, const std::function<void(int)>& work) {
  const int cores = tbb::this_task_arena::max_concurrency();
  tbb::task_arena arena(threads == 0 ? cores : std::min(threads, cores));
  arena.execute([&] { work(arena.max_concurrency()); });
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  tbb::parallel_for(std::size_t{0}, count, task);
}

#else

// ThreadSanitizer cannot see how a system's libtbb synchronises, so it checks our tasks on plain threads.
void with_threads(int /*threads*/, const std::function<void(int)>& work) { work(2); }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  const auto every_second = [&](std::size_t first) {
    for (std::size_t index = first; index < count; index += 2) task(index);
  };
  std::future<void> odd = std::async(std::launch::async, every_second, 1);
  every_second(0);
  odd.get();
}

#endif

}  // namespace sumout
