#include "gil.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <thread>
#include <vector>

#include "sumout/error.hpp"

namespace sumout::python {
namespace {

// Cancelled work ends well within this, unless it is blocked in a callback or on a pipe.
constexpr std::chrono::seconds kLongestWaitAtExit{5};

struct Running {
  pid_t process;  // A forked child inherits the list, but not the threads.
  std::atomic<bool>* cancel;
  bool operator==(const Running&) const = default;
};

std::vector<Running> running;  // Guarded by the GIL.
std::atomic<std::thread::id> exiting_thread;
std::atomic<bool> has_stopped_waiting;

bool another_thread_exits() {
  const std::thread::id exiting = exiting_thread;
  return exiting != std::thread::id() && exiting != std::this_thread::get_id();
}

bool is_left_behind() { return has_stopped_waiting && another_thread_exits(); }

void sleep_if_another_thread_exits() {
  if (!another_thread_exits()) return;
  PyEval_SaveThread();
  sleep_for_good();
}

void end_all_work(void* /*unused*/) noexcept {
  exiting_thread = std::this_thread::get_id();
  for (const Running& work : running) *work.cancel = true;
  const auto deadline = std::chrono::steady_clock::now() + kLongestWaitAtExit;
  while (std::ranges::count(running, getpid(), &Running::process) != 0 && std::chrono::steady_clock::now() < deadline) {
    const nanobind::gil_scoped_release released;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  has_stopped_waiting = true;
  // The sleeping threads still own objects of ours, which is no leak.
  nanobind::set_leak_warnings(false);
}

}  // namespace

WithoutGil::WithoutGil(std::atomic<bool>& cancel) : cancel_(&cancel) {
  sleep_if_another_thread_exits();
  running.push_back({getpid(), cancel_});
  state_ = PyEval_SaveThread();
}

WithoutGil::~WithoutGil() {
  if (is_left_behind()) sleep_for_good();
  PyEval_RestoreThread(state_);
  running.erase(std::ranges::find(running, cancel_, &Running::cancel));
  sleep_if_another_thread_exits();
}

WithGil::WithGil() {
  if (is_left_behind()) throw Stopped(Stopped::Reason::cancelled, "the interpreter has ended");
  state_ = PyGILState_Ensure();
}

WithGil::~WithGil() {
  // The thread was in a callback all the while, and the interpreter is now unwinding it.
  if (is_left_behind() && Py_IsInitialized() == 0) sleep_for_good();
  PyGILState_Release(state_);
}

void sleep_for_good() {
  while (true) pause();
}

// An atexit function may still wait for a daemon thread's answer, so we must come after them all. Their arguments are
// released only when the last has run, and a capsule's release calls us.
void end_work_at_exit() {
  const nanobind::capsule last(&running, end_all_work);
  nanobind::module_::import_("atexit").attr("register")(nanobind::module_::import_("builtins").attr("id"), last);
}

}  // namespace sumout::python
