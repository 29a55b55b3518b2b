// Our whole use of oneTBB.
#pragma once

#include <atomic>
#include <climits>
#include <cstddef>
#include <functional>
#include <memory>

namespace sumout {

// What different threads write to should lie so far apart.
constexpr std::size_t kCacheLine = 64;

// Ends a task whose work another thread has made needless. Only the one who has halted the task catches it.
struct Halted {};

// The threads of one call. They start at their first use.
//
// Each task has a number of threads *at hand*, itself included, and divides them among the tasks that it starts. So
// loops may nest, and the call never has more threads at work than it was given.
class Arena {
 public:
  using Spawn = std::function<void()>;

  // oneTBB gives so many on any machine, and one for each core on a larger one.
  static constexpr int kMostThreadsBeyondCores = 256;

  // `wanted` must outlive it. 0 asks for every core. There are never more than `most`.
  explicit Arena(const int& wanted, int most = INT_MAX);
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  [[nodiscard]] int size() const;
  // Those at hand. If the system refuses some, the tasks take turns on the others.
  [[nodiscard]] int threads() const;
  // Whether this thread's task, or one that it works for, has been halted.
  [[nodiscard]] bool is_halted() const;

  // Calls `task` with 0 to count - 1. After an exception it starts no further task, and passes on the first.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& task);
  // Calls `task`, and calls it once more on another thread each time that a call spawns. It must not throw.
  void with_tasks(const std::function<void(const Spawn&)>& task);

  // While it lives, this thread has so many threads at hand, and is halted once the flag is set. While one of its
  // loops runs, the further threads that this takes are added to `borrowed`.
  class Scope {
   public:
    Scope(const Arena& arena, int threads, const std::atomic<bool>* halt = nullptr,
          std::atomic<int>* borrowed = nullptr);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    friend class Arena;
    Scope(const Arena& arena, int threads, const Scope* parent, const std::atomic<bool>* halt);

    const Arena& arena_;
    int threads_;
    const Scope* parent_;  // Of the task that this works for, perhaps on another thread.
    const std::atomic<bool>* halt_;
    std::atomic<int>* borrowed_ = nullptr;
    bool is_in_task_;
    const Scope* before_;  // On this thread.
  };

 private:
  class Workers;

  [[nodiscard]] const Scope* scope() const;
  Workers& workers();

  const int& wanted_;
  int most_;
  mutable int cores_ = 0;
  std::unique_ptr<Workers> workers_;
};

}  // namespace sumout
