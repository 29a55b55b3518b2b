#include "control/parallel.hpp"

#include <algorithm>
#include <cassert>
#include <latch>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

#include "base/machine.hpp"
#include "number/meter.hpp"

#ifndef SUMOUT_THREAD_SANITIZE
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>
#endif

namespace sumout {

using Loop = std::function<void(int)>;
using Task = std::function<void(const Arena::Spawn&)>;

static thread_local const Arena::Scope* innermost_scope = nullptr;

#ifndef SUMOUT_THREAD_SANITIZE

class Arena::Workers {
 public:
  explicit Workers(int threads) : wanted(threads) {
    const int granted = granted_threads(threads);
    if (granted > cores()) beyond_cores_.emplace(tbb::global_control::max_allowed_parallelism, kMostThreadsBeyondCores);
    arena_.initialize(granted);
  }

  static int cores() { return tbb::this_task_arena::max_concurrency(); }

  // A thread that waits here takes no other task, which could keep it for long.
  void run_loops(int loops, bool is_nested, const Loop& loop) {
    const auto run = [&] {
      tbb::this_task_arena::isolate([&] { tbb::parallel_for(0, loops, loop, tbb::static_partitioner()); });
    };
    is_nested ? run() : arena_.execute(run);
  }

  // The thread that waits here must help with the tasks' loops, but not with the tasks around its own. Isolation would
  // bar both, so a nested call borrows its threads through an arena of its own.
  void run_tasks(int threads, bool is_nested, const Task& task) {
    std::optional<tbb::task_arena> own;
    (is_nested ? own.emplace(std::min(threads, arena_.max_concurrency())) : arena_).execute([&] {
      tbb::task_group group;
      const Spawn spawn = [&] { group.run([&] { task(spawn); }); };
      group.run_and_wait([&] { task(spawn); });
    });
  }

  const int wanted;

 private:
  // oneTBB can end the process if the system refuses it a thread. So we first try how many the system will give.
  static int granted_threads(int wanted) {
    std::vector<std::thread> others;
    others.reserve(wanted);
    std::latch tried(1);
    try {
      while (std::ssize(others) + 1 < wanted) others.emplace_back([&] { tried.wait(); });
    } catch (const std::system_error&) {  // Those that have started are all that there are.
    }
    tried.count_down();
    for (std::thread& other : others) other.join();
    return static_cast<int>(others.size()) + 1;
  }

  std::optional<tbb::global_control> beyond_cores_;
  tbb::task_arena arena_;
};

#else

// ThreadSanitizer cannot see how a system's libtbb synchronises, so it checks our tasks on plain threads.
class Arena::Workers {
 public:
  explicit Workers(int threads) : wanted(threads) {}

  static int cores() { return static_cast<int>(std::thread::hardware_concurrency()); }

  static void run_loops(int loops, bool /*is_nested*/, const Loop& loop) {
    std::vector<std::jthread> others;
    for (int index = 1; index < loops; ++index) others.emplace_back(loop, index);
    loop(0);
  }

  static void run_tasks(int /*threads*/, bool /*is_nested*/, const Task& task) {
    std::mutex mutex;
    std::vector<std::jthread> others;
    const Spawn spawn = [&] {
      const std::lock_guard lock(mutex);
      others.emplace_back([&] { task(spawn); });
    };
    task(spawn);
    for (std::size_t index = 0;; ++index) {
      std::unique_lock lock(mutex);
      if (index == others.size()) return;
      const std::jthread joined = std::move(others[index]);
      lock.unlock();
    }
  }

  const int wanted;
};

#endif

Arena::Scope::Scope(const Arena& arena, int threads, const Scope* parent, const std::atomic<bool>* halt)
    : arena_(arena),
      threads_(threads),
      parent_(parent),
      halt_(halt),
      is_in_task_(true),
      before_(std::exchange(innermost_scope, this)) {
  assert(threads >= 1);
}

Arena::Scope::Scope(const Arena& arena, int threads, const std::atomic<bool>* halt, std::atomic<int>* borrowed)
    : Scope(arena, threads, arena.scope(), halt) {
  borrowed_ = borrowed;
  is_in_task_ = parent_ != nullptr && parent_->is_in_task_;
}

Arena::Scope::~Scope() { innermost_scope = before_; }

Arena::Arena(const int& wanted, int most) : wanted_(wanted), most_(most) { assert(most >= 1); }
Arena::~Arena() = default;

// A user's callback may make a call of its own within one of our tasks.
const Arena::Scope* Arena::scope() const {
  return innermost_scope != nullptr && &innermost_scope->arena_ == this ? innermost_scope : nullptr;
}

int Arena::size() const {
  if (wanted_ > 0 && wanted_ <= kMostThreadsBeyondCores) return std::min(wanted_, most_);
  if (cores_ == 0) cores_ = std::min(Workers::cores(), cores_by_quota());
  return std::min(wanted_ == 0 ? cores_ : std::clamp(cores_, kMostThreadsBeyondCores, wanted_), most_);
}

int Arena::threads() const { return scope() != nullptr ? scope()->threads_ : size(); }

bool Arena::is_halted() const {
  for (const Scope* each = scope(); each != nullptr; each = each->parent_) {
    if (each->halt_ != nullptr && each->halt_->load(std::memory_order_relaxed)) return true;
  }
  return false;
}

Arena::Workers& Arena::workers() {
  const int wanted = size();
  assert(wanted > 1);
  if (!workers_ || workers_->wanted != wanted) workers_ = std::make_unique<Workers>(wanted);
  return *workers_;
}

// Each thread begins with the task of its own number, whose memory it is likely to have in its cache.
void Arena::for_each(std::size_t count, const std::function<void(std::size_t)>& task) {
  const int all = count > 1 ? threads() : 1;
  const int loops = static_cast<int>(std::min<std::size_t>(all, count));
  if (loops <= 1) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  std::atomic<std::size_t> next = loops;
  std::atomic<bool> has_failed = false;
  std::exception_ptr error;
  const Scope* const parent = scope();
  Workers& started = workers();
  std::atomic<int>* const borrowed = parent != nullptr ? parent->borrowed_ : nullptr;
  if (borrowed != nullptr) *borrowed += loops - 1;
  started.run_loops(loops, parent != nullptr && parent->is_in_task_, [&, meter = Meter::of_this_thread()](int loop) {
    const MeterScope metered(meter);
    const Scope own(*this, (all + loops - 1 - loop) / loops, parent, nullptr);
    try {
      for (std::size_t index = loop; index < count && !has_failed; index = next < count ? next++ : count) task(index);
    } catch (...) {
      if (!has_failed.exchange(true)) error = std::current_exception();
    }
  });
  if (borrowed != nullptr) *borrowed -= loops - 1;
  if (error) std::rethrow_exception(error);
}

void Arena::with_tasks(const std::function<void(const Spawn&)>& task) {
  const Scope* const parent = scope();
  const int all = threads();
  workers().run_tasks(all, parent != nullptr && parent->is_in_task_,
                      [&, meter = Meter::of_this_thread()](const Spawn& spawn) {
                        const MeterScope metered(meter);
                        const Scope own(*this, 1, parent, nullptr);
                        task(spawn);
                      });
}

}  // namespace sumout
