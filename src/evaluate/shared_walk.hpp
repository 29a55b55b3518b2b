// The walk up a plan, on several threads.
#pragma once

#include <deque>

#include "control/task_pool.hpp"
#include "evaluate/walk.hpp"

namespace sumout {

// A *climber* computes a node that needs no other, and then each parent whose last child it has just finished. After
// that it takes the next such node. So the threads divide the tree as it turns out, with no guess at what a step costs.
class SharedWalk {
 public:
  // Takes over all nodes from the walk's next one on, which may be half done.
  SharedWalk(PlanSetup& setup, Walk& walk);

  // Returns whether the walk has the results of all roots. The next call goes on, with any number of threads.
  bool resume(Ticks& ticks, const std::vector<bool>& is_kept = {});
  // Between calls.
  [[nodiscard]] bool is_done(std::uint32_t node) const { return missing_[node] == kDone; }

 private:
  static constexpr std::uint32_t kDone = kNone;

  struct alignas(kCacheLine) Climber {
    std::unique_ptr<Walk> helper;  // Null for the first, which has the walk itself.
    std::uint32_t node = kNone;
  };

  std::uint32_t next_start(const TaskPool& pool);
  void climb(Climber& climber, TaskPool& pool, const std::vector<bool>& is_kept);

  PlanSetup& setup_;
  Walk& walk_;
  std::vector<std::atomic<std::uint32_t>> missing_;  // By node: how many of its children have no result yet.
  std::vector<std::uint32_t> starts_;
  std::deque<Climber> climbers_;
  std::uint64_t memory_at_start_ = setup_.budget.memory_left();
  std::atomic<std::size_t> next_start_ = 0;
  bool has_spare_threads_ = false;  // Or else climbers with a node wait for one, and come before new starts.
  std::atomic<std::int64_t> ticks_left_ = 0;
};

}  // namespace sumout
