#include "schedule/turns.hpp"

#include <algorithm>
#include <cassert>

namespace sumout {

void Turns::share(const std::function<bool()>& step) {
  assert(!are_shared() && arena_.threads() > 1);
  const int threads = arena_.threads();
  under_way_.reserve(2 * static_cast<std::size_t>(threads));
  // Starting the threads can fail.
  arena_.with_tasks([&](const Arena::Spawn& spawn) {
    std::vector<std::shared_ptr<void>> litter;
    const std::lock_guard lock(mutex_);
    threads_ = threads;
    spawn_ = &spawn;
    has_scout_ = false;
    work_off(step);
    litter.swap(litter_);
  });
  assert(under_way_.empty() && busy_ == 0);
  threads_ = 1;
  if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

// A thread that finds no action leaves. The next turn that begins beside a free thread calls for another.
void Turns::work_off(const std::function<bool()>& step) {
  while (!error_ && busy_ + borrowed_ < threads_) {
    try {
      if (!step()) return;
    } catch (const Halted&) {
      if (arena_.is_halted() && !error_) error_ = std::current_exception();
    } catch (...) {
      if (!error_) error_ = std::current_exception();
    }
  }
  if (error_) halt_all();
}

void Turns::halt_all() {
  for (Turn* turn : under_way_) turn->is_halted = true;
  has_ended_.notify_all();
}

void Turns::take(Owners owners, int threads, const std::function<void()>& work) {
  if (!are_shared()) return work();
  if (busy_ + borrowed_ + threads < threads_ && !has_scout_) {
    (*spawn_)();
    has_scout_ = true;
  }
  Turn turn{owners, threads};
  under_way_.push_back(&turn);
  busy_ += threads;
  std::vector<std::shared_ptr<void>> litter = std::exchange(litter_, {});
  mutex_.unlock();
  std::exception_ptr error;
  try {
    litter.clear();
    const Arena::Scope scope(arena_, threads, &turn.is_halted);
    work();
  } catch (...) {
    error = std::current_exception();
  }
  mutex_.lock();
  end(turn);
  if (error) std::rethrow_exception(error);
}

void Turns::end(const Turn& turn) {
  busy_ -= turn.threads;
  std::erase(under_way_, &turn);
  if (!turn.is_halted) return;
  has_ended_.notify_all();
  throw Halted();
}

void Turns::with_lock(const std::function<void()>& change) {
  const std::lock_guard lock(mutex_);
  change();
}

int Turns::busy(const void* owner) const {
  int threads = 0;
  for (const Turn* turn : under_way_) threads += turn->is_for(owner) && !turn->is_halted ? turn->threads : 0;
  return threads;
}

void Turns::halt(const void* owner) {
  if (!are_shared()) return;
  assert(owner != nullptr);
  for (Turn* turn : under_way_) {
    if (turn->is_for(owner)) turn->is_halted = true;
  }
  has_ended_.notify_all();
}

void Turns::await_halted(Owners owners) {
  if (!are_shared()) return;
  take(owners, 1, [&] {
    std::unique_lock lock(mutex_);
    has_ended_.wait(lock, [&] {
      return arena_.is_halted() || std::ranges::none_of(under_way_, [](Turn* turn) { return turn->is_halted.load(); });
    });
  });
}

void Turns::discard(std::shared_ptr<void> litter) {
  if (are_shared() && litter) litter_.push_back(std::move(litter));
}

}  // namespace sumout
