#include "control/budget.hpp"

#include <algorithm>
#include <cmath>

#include "base/machine.hpp"
#include "control/tuning.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

// These bytes of the limit are never reserved. Half are for the program and its libraries, and half for its stacks and
// for all that is too small to reserve.
constexpr std::uint64_t kUnreserved = 16 << 20;
// One more byte in so many is never reserved, since the heap has holes that grow with it.
constexpr std::uint64_t kLimitForAByteOfHoles = 32;
// Arithmetic on long numbers may use this much more when the engines have reserved all the rest.
constexpr std::uint64_t kSpareForArithmetic = 2 << 20;

std::uint64_t memory_limit(const Options& options) {
  return options.memory != 0 ? options.memory : machine_memory() / 5 * 4;
}

int threads_that_fit(const Options& options, const Tuning& tuning) {
  return static_cast<int>(std::clamp<double>(
      static_cast<double>(memory_limit(options)) / std::max(tuning.bytes_for_a_thread, 1.0), 1, INT_MAX));
}

std::uint64_t reservable(const Options& options) {
  const std::uint64_t limit = memory_limit(options);
  return limit - std::min(limit / 2, kUnreserved + limit / kLimitForAByteOfHoles);
}

}  // namespace

Budget::Budget(const Options& options)
    : options_(options),
      tuning_(std::make_shared<Tuning>(parse_tuning(options.tune))),
      deadline_(options.timeout > 0 ? options.timeout : HUGE_VAL),
      memory_(reservable(options)),
      arena_(options.threads, threads_that_fit(options, *tuning_)) {}

double Budget::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

bool Budget::is_past_deadline() const { return deadline_ != HUGE_VAL && seconds() > deadline_; }

bool Budget::must_stop() const {
  return arena_.is_halted() || (options_.cancel != nullptr && *options_.cancel) || is_past_deadline();
}

void Budget::check() const { admit(0); }

// An engine that stores long numbers has reserved for them too, so the two totals overlap and are not added.
void Budget::admit(std::uint64_t bytes) const {
  if (arena_.is_halted()) throw Halted();
  if (options_.cancel != nullptr && *options_.cancel) throw Stopped(Stopped::Reason::cancelled, "cancelled");
  if (is_past_deadline()) throw Stopped(Stopped::Reason::time, "the time limit was reached");
  if (bytes != 0 && std::max<std::uint64_t>(reserved_, *long_bytes()) + bytes > memory_ + kSpareForArithmetic)
    out_of_memory();
}

void Budget::reserve_for_problem(std::uint64_t bytes) {
  if (bytes <= for_problem_) return;
  if (!try_reserve(bytes - for_problem_)) out_of_memory();
  for_problem_ = bytes;
}

bool Budget::try_reserve(std::uint64_t bytes) {
  std::uint64_t before = reserved_;
  assert(before <= memory_);
  while (bytes <= memory_ - before) {
    if (!reserved_.compare_exchange_weak(before, before + bytes)) continue;
    close_holes(bytes);
    return true;
  }
  return false;
}

// What one engine frees may stay in the heap, while another takes the same bytes anew from the system.
void Budget::close_holes(std::uint64_t new_bytes) {
  constexpr std::uint64_t kLeastReleased = 2 << 20;
  if (released_ < memory_left() + std::max(memory_ / kLimitForAByteOfHoles / 2, kLeastReleased)) return;
  released_ = 0;
  if (resident_memory() + new_bytes > memory_ / 2) release_freed_memory();
}

void Budget::out_of_memory() const {
  throw Stopped(Stopped::Reason::memory,
                options_.memory != 0 ? "the memory limit was reached" : "the machine's memory is not enough");
}

void Budget::tell(Event::Kind kind, std::string_view text) {
  const std::lock_guard lock(telling_);
  options_.on_event({kind, text});
}

bool Budget::progress_is_due() {
  if (!options_.on_event) return false;
  const double now = seconds();
  double due = next_progress_;
  return now >= due && next_progress_.compare_exchange_strong(due, now + 0.1);
}

bool Reservation::try_resize(std::uint64_t bytes) {
  if (bytes > bytes_ && !budget_->try_reserve(bytes - bytes_)) return false;
  if (bytes < bytes_) budget_->release(bytes_ - bytes);
  bytes_ = bytes;
  return true;
}

}  // namespace sumout
