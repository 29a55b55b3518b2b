// Tasks that may add further ones, on the threads at hand.
#pragma once

#include <exception>
#include <mutex>
#include <vector>

#include "control/parallel.hpp"

namespace sumout {

class TaskPool {
 public:
  // No two tasks that run at once have the same *lane*, which is below threads().
  using Task = std::function<void(int lane)>;

  explicit TaskPool(Arena& arena) : arena_(arena), threads_(arena.threads()) {}

  // The last that was added starts first.
  void add(Task task);
  // Until no task is left. An exception halts the other tasks, and is passed on.
  void run();

  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] int running() const { return running_; }
  // While few tasks run, their loops can have the other threads.
  [[nodiscard]] Arena::Scope part_of_threads() const {
    return {arena_, std::max(threads_ / std::max(running(), 1), 1)};
  }

 private:
  void call_for_help();
  void work_off();

  Arena& arena_;
  int threads_;
  std::mutex mutex_;
  std::vector<Task> tasks_;
  std::vector<int> free_lanes_;
  int called_ = 0;  // Threads that work here, or have been spawned to.
  std::atomic<int> running_ = 0;
  const Arena::Spawn* spawn_ = nullptr;
  std::atomic<bool> has_failed_ = false;
  std::exception_ptr error_;
};

}  // namespace sumout
