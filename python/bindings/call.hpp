// What every call from Python shares: options by name, limits, Ctrl-C and exceptions.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>

#include "gil.hpp"
#include "sumout/options.hpp"

namespace sumout::python {

namespace nb = nanobind;

// One call of a public function. It may have many stages, like reading and then counting, or a batch's members, and
// they share one clock and one flag that cancels them. All methods need the GIL.
class Call {
 public:
  // The keys are those of the option table with underscores, and the values are texts or None.
  Call(const nb::dict& given, nb::object progress);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  // Runs a stage without the GIL, with the time that is left. On the main thread, SIGINT cancels it.
  template <class Work>
  auto run(Work work) {
    const Stage stage(*this);
    const Options options = options_now();
    const WithoutGil released(*flag_);
    return work(options);
  }

  // For a stage that keeps the GIL. Throws Stopped if time is up, the call is cancelled, or it cannot have these bytes.
  void check(std::uint64_t bytes) const;
  // From any thread.
  void cancel();
  void next_seed() { ++options_.seed; }
  [[nodiscard]] bool is_exact() const { return options_.exact; }

 private:
  // Catches SIGINT while it lives.
  class Stage {
   public:
    explicit Stage(Call& call);
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;
    ~Stage();

   private:
    Call& call_;
  };

  [[nodiscard]] double seconds() const;
  [[nodiscard]] Options options_now() const;

  Options options_;
  nb::object progress_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<bool> is_cancelled_{false};
  std::atomic<bool>* flag_ = &is_cancelled_;  // What the running stage watches.
};

// Also makes the library's exceptions those of sumout.errors.
void bind_call(nb::module_& module);

}  // namespace sumout::python
