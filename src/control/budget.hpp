// The limits that one count runs under, and the messages that it sends to the user.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cassert>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>
#include <utility>

#include "control/journal.hpp"
#include "control/outlook.hpp"
#include "control/parallel.hpp"
#include "number/meter.hpp"
#include "sumout/options.hpp"

namespace sumout {

struct Tuning;

// Shared by all threads of a count. While it lives it is the meter of the thread that made it, so it belongs on that
// thread's stack.
class Budget final : public Meter {
 public:
  explicit Budget(const Options& options);
  // For a budget that outlives the call that has made it. Whoever works under it then needs a MeterScope.
  void leave_thread() { scope_.reset(); }

  // Throws Stopped if time is up or the count was cancelled, and Halted if the task was. Long loops call it about once
  // a millisecond.
  void check() const;
  [[nodiscard]] bool must_stop() const;
  [[nodiscard]] double seconds() const;

  void admit(std::uint64_t bytes) const override;
  [[nodiscard]] bool can_be_interrupted() const override { return options_.timeout > 0 || options_.cancel != nullptr; }

  [[nodiscard]] const Tuning& tuning() const { return *tuning_; }
  // Null unless someone wants a report.
  [[nodiscard]] Journal* journal() const { return journal_; }

  [[nodiscard]] Outlook& outlook() const { return *outlook_; }
  [[nodiscard]] Arena& arena() const { return arena_; }

  // Large structures reserve their memory here first; see Reservation.
  [[nodiscard]] bool try_reserve(std::uint64_t bytes);
  void release(std::uint64_t bytes) {
    assert(bytes <= reserved_);
    reserved_ -= bytes;
    released_ += bytes;
  }
  [[nodiscard]] std::uint64_t memory_left() const { return memory_ - reserved_; }
  [[noreturn]] void out_of_memory() const;
  // For the problem and the copies of it that last as long as the count. Of several calls, the largest holds.
  // Throws Stopped if there is not enough.
  void reserve_for_problem(std::uint64_t bytes);

  template <class... Args>
  void fact(fmt::format_string<Args...> format, Args&&... args) {
    if (options_.on_event) tell(Event::Kind::fact, fmt::format(format, std::forward<Args>(args)...));
  }
  template <class... Args>
  void detail(fmt::format_string<Args...> format, Args&&... args) {
    if (!options_.on_event) return;
    tell(Event::Kind::detail, fmt::format("{:.3f} s: {}", seconds(), fmt::format(format, std::forward<Args>(args)...)));
  }
  // Checks the limits too.
  template <class... Args>
  void progress(fmt::format_string<Args...> format, Args&&... args) {
    check();
    if (progress_is_due())
      tell(Event::Kind::progress, outlook_->summary() + fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  friend class Deadline;

  [[nodiscard]] bool is_past_deadline() const;
  void close_holes(std::uint64_t new_bytes);
  void tell(Event::Kind kind, std::string_view text);
  bool progress_is_due();

  const Options& options_;
  std::shared_ptr<const Tuning> tuning_;
  Journal* journal_ = Journal::of_this_thread();
  Outlook own_outlook_;
  Outlook* outlook_ = Outlook::of_this_thread() != nullptr ? Outlook::of_this_thread() : &own_outlook_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<double> deadline_;  // In seconds(). Infinite if there is none.
  std::uint64_t memory_;
  mutable Arena arena_;
  // All threads read the members above often, and write to these.
  alignas(kCacheLine) std::atomic<std::uint64_t> reserved_{0};
  std::atomic<std::uint64_t> released_{0};  // Since the heap's holes were last looked at.
  alignas(kCacheLine) std::atomic<double> next_progress_{0.1};
  std::mutex telling_;
  std::uint64_t for_problem_ = 0;
  std::optional<MeterScope> scope_{this};
};

// Brings a budget's time limit forward while this lives, so that one phase cannot take the time of the next.
class Deadline {
 public:
  Deadline(Budget& budget, double seconds_from_now) : budget_(budget), before_(budget.deadline_) {
    budget_.deadline_ = std::min(before_, budget_.seconds() + seconds_from_now);
  }
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline() { budget_.deadline_ = before_; }

 private:
  Budget& budget_;
  double before_;
};

// Memory held against a budget until this dies.
class Reservation {
 public:
  explicit Reservation(Budget& budget) : budget_(&budget) {}
  Reservation(Reservation&& other) noexcept : budget_(other.budget_), bytes_(std::exchange(other.bytes_, 0)) {}
  Reservation& operator=(Reservation&& other) noexcept {
    std::swap(budget_, other.budget_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Reservation() {
    if (bytes_ != 0) budget_->release(bytes_);
  }

  [[nodiscard]] bool try_resize(std::uint64_t bytes);
  // Throws Stopped if there is not enough.
  void resize(std::uint64_t bytes) {
    if (!try_resize(bytes)) budget_->out_of_memory();
  }
  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

 private:
  Budget* budget_;
  std::uint64_t bytes_ = 0;
};

}  // namespace sumout
