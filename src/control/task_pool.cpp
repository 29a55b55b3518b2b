#include "control/task_pool.hpp"

#include <cassert>
#include <numeric>

namespace sumout {

void TaskPool::add(Task task) {
  const std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  call_for_help();
}

void TaskPool::call_for_help() {
  for (; spawn_ != nullptr && called_ < threads_ && called_ < running_ + std::ssize(tasks_); ++called_) (*spawn_)();
}

void TaskPool::run() {
  assert(called_ == 0);
  free_lanes_.resize(threads_);
  std::iota(free_lanes_.rbegin(), free_lanes_.rend(), 0);
  called_ = 1;
  if (threads_ == 1) work_off();
  if (threads_ > 1) {
    arena_.with_tasks([&](const Arena::Spawn& spawn) {
      {
        const std::lock_guard lock(mutex_);
        spawn_ = &spawn;
      }
      work_off();
    });
  }
  spawn_ = nullptr;
  if (error_) std::rethrow_exception(error_);
}

void TaskPool::work_off() {
  const Arena::Scope scope(arena_, 1, &has_failed_);
  std::unique_lock lock(mutex_);
  const int lane = free_lanes_.back();
  free_lanes_.pop_back();
  try {
    for (; !tasks_.empty() && !has_failed_; --running_) {
      call_for_help();
      const Task task = std::move(tasks_.back());
      tasks_.pop_back();
      ++running_;
      lock.unlock();
      task(lane);
      lock.lock();
    }
  } catch (...) {
    if (!has_failed_.exchange(true)) error_ = std::current_exception();
    if (!lock.owns_lock()) lock.lock();
  }
  free_lanes_.push_back(lane);
  --called_;
}

}  // namespace sumout
