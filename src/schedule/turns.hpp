// Lets several threads work on one pipeline.
//
// All of the pipeline's own state lies under one lock. A thread holds that while it chooses an action and while it
// notes the result, and lets go of it only for the work between, in take(). So the code around a turn reads as if there
// were one thread, except that anything may have changed once take() returns.
#pragma once

#include <condition_variable>
#include <mutex>
#include <vector>

#include "control/parallel.hpp"

namespace sumout {

class Turns {
 public:
  // Whom a turn works for. Each is the address of some object.
  struct Owners {
    const void* job = nullptr;
    const void* account = nullptr;
  };

  explicit Turns(Arena& arena) : arena_(arena) {}

  // Each free thread calls `step` for as long as that finds an action. Returns once none is found and all turns have
  // ended. An exception halts all turns, and is passed on.
  void share(const std::function<bool()>& step);
  [[nodiscard]] bool are_shared() const { return threads_ > 1; }
  // All that share() has, or else 1.
  [[nodiscard]] int threads() const { return threads_; }

  // Does the work with so many threads at hand. It may touch only what no other turn does. Throws Halted if one of the
  // owners is halted meanwhile, so the caller must keep them alive. Outside share() it is a plain call.
  void take(Owners owners, int threads, const std::function<void()>& work);
  // For a turn of one thread: lets its loops have so many. Other turns make way only while a loop runs, and not at
  // once, so this suits few and long loops.
  [[nodiscard]] Arena::Scope borrowing(int threads) { return {arena_, threads, nullptr, &borrowed_}; }
  // For the work of a turn that must change the pipeline.
  void with_lock(const std::function<void()>& change);

  // The threads of the turns that are under way: all, or the owner's.
  [[nodiscard]] int busy() const { return busy_; }
  [[nodiscard]] int busy(const void* owner) const;
  // Ends the owner's turns, within about a millisecond.
  void halt(const void* owner);
  void halt_all();
  // Waits for all halted turns to end, since they hold memory. Throws like take().
  void await_halted(Owners owners);
  // Frees something large, without holding up the other threads.
  void discard(std::shared_ptr<void> litter);

 private:
  struct Turn {
    Owners owners;
    int threads;
    std::atomic<bool> is_halted = false;

    [[nodiscard]] bool is_for(const void* owner) const { return owners.job == owner || owners.account == owner; }
  };

  void work_off(const std::function<bool()>& step);
  void end(const Turn& turn);

  Arena& arena_;
  std::mutex mutex_;
  std::condition_variable has_ended_;
  std::vector<Turn*> under_way_;
  std::vector<std::shared_ptr<void>> litter_;
  int threads_ = 1;
  int busy_ = 0;
  std::atomic<int> borrowed_ = 0;
  const Arena::Spawn* spawn_ = nullptr;
  bool has_scout_ = false;  // A task has been spawned, and has not yet looked for an action.
  std::exception_ptr error_;
};

}  // namespace sumout
