// What the stages of a count did and what they cost, kept for a report.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <mutex>
#include <string_view>
#include <thread>
#include <vector>

namespace sumout {

// Any thread may write to it or read it. Names are string literals.
class Journal {
 public:
  struct Removed {
    std::int64_t variables = 0;
    std::int64_t clauses = 0;
    double seconds = 0;
  };
  struct Step {
    std::uint32_t width = 0;
    std::uint32_t factors = 0;
    std::uint32_t removed = 0;
    double predicted_seconds = 0;  // On tables, as are the bytes.
    double predicted_bytes = 0;
    std::string_view engine{};  // Empty if the step has not run.
    double seconds = 0;
    double bytes = 0;
  };
  // One engine's work on one plan.
  struct Run {
    std::string_view engine;
    std::size_t variables = 0;
    std::size_t links = 0;  // Further variables, of chains.
    std::size_t clauses = 0;
    std::uint32_t width = 0;
    std::size_t sliced = 0;
    double predicted_seconds = 0;  // On tables, as are the bytes.
    double predicted_bytes = 0;
    std::vector<Step> steps;
    double seconds = 0;
    bool is_finished = false;
  };
  // How far a method's run has got with the component that was last being counted.
  struct RunProgress {
    std::string_view name;
    double done = 0;
    double seconds_left = 0;  // At its recent pace, if it had the thread to itself. It may be infinite.
  };
  struct Contents {
    double seconds = 0;
    std::map<std::string_view, double> stages;  // Seconds.
    std::map<std::string_view, Removed> techniques;
    std::map<std::uint64_t, Run> runs;  // In order of their start. If there are very many, only the longest are kept.
    std::uint64_t all_runs = 0;
    std::vector<RunProgress> progress;
    Run best_plan;  // For the part that was last being prepared.
  };

  // From now on, the questions that this thread asks write here.
  void watch_this_thread();
  static Journal* of_this_thread();

  [[nodiscard]] double now() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  // Stages that are still running count up to now.
  Contents contents();

  template <class Edit>
  void write(Edit edit) {
    const std::lock_guard lock(mutex_);
    edit(contents_);
  }

 private:
  friend class StageTimer;
  struct Running {
    std::string_view stage;
    std::uint64_t run;
    std::thread::id thread;
    bool is_innermost = true;
  };
  void advance();

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  Contents contents_;
  std::vector<Running> running_;
  double advanced_at_ = 0;
};

// Adds the time that it lives to a stage, and perhaps to a run. Timers nest, and the threads' innermost ones
// share the time. The journal may be null.
class StageTimer {
 public:
  StageTimer(std::string_view stage, Journal* journal, std::uint64_t run = UINT64_MAX);
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer();

 private:
  Journal* journal_;
};

}  // namespace sumout
