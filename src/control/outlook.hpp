// What is known of a count before its end: proven bounds, a forecast, and the best assignment so far.
#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "number/log_bounds.hpp"
#include "sumout/answer.hpp"

namespace sumout {

// A forecast for the component that is being counted.
struct Prospect {
  double done = 0;  // From 0 to 1.
  double least_seconds = HUGE_VAL;
  double most_seconds = HUGE_VAL;
  bool is_steady = false;  // The work goes at an even pace, so that the clock tells its progress.
  std::size_t components_after = 0;
};

// Any thread may write to it or read it.
class Outlook {
 public:
  struct Moment {
    double seconds;
    LogBounds bounds;
  };

  struct Best {
    std::shared_ptr<const HeaviestModel> model;  // Null if there is none.
    std::optional<std::vector<int>> maximised;   // Its variables, unless they are all the shown ones.
  };

  // From now on, the questions that this thread asks write here, and not to an outlook of their own.
  void watch_this_thread();
  static Outlook* of_this_thread();

  void narrow(const LogBounds& bounds);
  void expect(const Prospect& prospect);
  void set_best(Best best);

  // Empty if none is known.
  [[nodiscard]] std::optional<Bounds> bounds() const;
  [[nodiscard]] std::vector<Moment> history() const;
  [[nodiscard]] Best best() const;
  // For the start of the progress line. It may be empty.
  [[nodiscard]] std::string summary() const;

 private:
  [[nodiscard]] double now() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  mutable std::mutex mutex_;
  std::vector<Moment> history_;
  std::optional<Prospect> prospect_;
  double expected_at_ = 0;
  Best best_;
};

Bounds in_base_ten(const LogBounds& bounds);

// Like "12% done, 30 s to 20 min left", `age` seconds after the prospect was made.
std::string prospect_text(const Prospect& prospect, double age);

}  // namespace sumout
