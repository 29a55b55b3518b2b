#include "cli/watchdog.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <thread>
#include <utility>

#include "base/machine.hpp"

namespace sumout::cli {
namespace {

constexpr std::chrono::seconds kGrace{1};
constexpr std::chrono::milliseconds kMemoryInterval{20};
constexpr unsigned kSecondsUntilKilled = 5;
constexpr double kLongestTimeout = 1e9;  // Thirty years. Much more would overflow the clock.

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  return signals;
}

}  // namespace

Stopped time_is_up(double timeout) {
  return {Stopped::Reason::time, fmt::format("reached the time limit of {} s", timeout)};
}

Watchdog::Watchdog(const Options& limits, std::function<void(const Stopped&)> end_process)
    : end_process_(std::move(end_process)) {
  if (limits.memory != 0) keep_heap_tight(limits.memory);
  // A thread takes the signals, since a handler could do next to nothing. Later threads inherit the mask.
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([this] { await_signal(); }).detach();
  std::thread([this, memory = limits.memory] { watch_memory(memory); }).detach();
  const double timeout = limits.timeout;
  if (timeout > 0 && timeout < kLongestTimeout) std::thread([this, timeout] { await_deadline(timeout); }).detach();
}

const std::atomic<bool>* Watchdog::take_cancel_flag() {
  flag_taken_ = true;
  return &cancel_;
}

std::optional<Stopped> Watchdog::cause() const {
  const std::lock_guard lock(mutex_);
  return cause_;
}

void Watchdog::await_signal() {
  const sigset_t signals = stop_signals();
  int received = 0;
  sigwait(&signals, &received);
  // The last lines can block for ever on a pipe that nobody reads. SIGALRM then ends the process.
  alarm(kSecondsUntilKilled);
  stop({Stopped::Reason::cancelled, received == SIGINT ? "received SIGINT" : "received SIGTERM"});
}

void Watchdog::await_deadline(double timeout) {
  std::this_thread::sleep_for(std::chrono::duration<double>(timeout));
  stop(time_is_up(timeout));
}

// The methods keep to the limit by themselves. This covers the stages that do not count their bytes, before the system
// kills the process without a word.
void Watchdog::watch_memory(std::uint64_t limit) {
  do {
    std::this_thread::sleep_for(kMemoryInterval);
  } while (resident_memory() <= (limit != 0 ? limit : machine_memory() / 20 * 19));
  end_process_(
      {Stopped::Reason::memory, limit != 0 ? "the memory limit was reached" : "the machine's memory is not enough"});
}

void Watchdog::stop(const Stopped& why) {
  {
    const std::lock_guard lock(mutex_);
    if (cause_) return;
    cause_ = why;
  }
  cancel_ = true;
  if (flag_taken_) std::this_thread::sleep_for(kGrace);
  end_process_(why);
}

}  // namespace sumout::cli
