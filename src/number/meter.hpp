// Keeps arithmetic on long numbers within the limits of the call that does it.
//
// Operators cannot take a budget as an argument, and one product of long numbers can outlast any time limit. So each
// thread has a current meter, which arithmetic consults when it makes a boxed number.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>

namespace sumout {

// Shorter numbers are not worth tracking one by one. The structures that hold many of them reserve for them.
constexpr std::size_t kLongNumberBytes = 1024;

class Meter {
 public:
  using Total = std::shared_ptr<std::atomic<std::uint64_t>>;

  Meter() = default;
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  virtual ~Meter() = default;

  // Null outside a call with limits.
  static Meter* of_this_thread();

  // Throws Stopped if the call must end, or has no room for so many more bytes beside its long numbers.
  virtual void admit(std::uint64_t bytes) const = 0;
  // Whether there is a time limit or a cancel flag.
  [[nodiscard]] virtual bool can_be_interrupted() const = 0;

  // The bytes of the long numbers that were made under this meter and still live. They may outlive the meter.
  [[nodiscard]] const Total& long_bytes() const { return long_bytes_; }

 private:
  Total long_bytes_ = std::make_shared<std::atomic<std::uint64_t>>(0);
};

// Makes a meter, or none, the current one of this thread while it lives.
class MeterScope {
 public:
  explicit MeterScope(Meter* meter);
  MeterScope(const MeterScope&) = delete;
  MeterScope& operator=(const MeterScope&) = delete;
  ~MeterScope();

 private:
  Meter* outer_;
};

// A long number's entry in a meter's total.
class Charge {
 public:
  Charge(Meter::Total total, std::uint64_t bytes) : total_(std::move(total)), bytes_(bytes) { *total_ += bytes_; }
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;
  ~Charge() { *total_ -= bytes_; }

 private:
  Meter::Total total_;
  std::uint64_t bytes_;
};

// For each new boxed number. It checks the limits now and then, and returns a charge if the number is long.
std::unique_ptr<Charge> meter_new_number(std::size_t bytes);

// Checks the limits, for long loops that have no budget at hand.
void check_meter();

// What GMP does with the operands, in rising order of time.
enum class Effort {
  sum,
  product,
  division,  // Also greatest common divisors, and so all work on fractions, and conversion to decimal.
};

// Throws Stopped unless an operation on operands of so many bytes in all has room. Returns whether it could overrun a
// time limit, and must therefore go through run_abandonably().
bool admit_operation(Effort effort, std::size_t bytes);

// GMP cannot be interrupted, so the work runs on a thread of its own while this one watches the limits. At a limit this
// throws Stopped, and the other thread finishes its one operation and drops the result. `work` owns all that it uses.
void run_abandonably(std::function<void()> work);

// The result of `work`, which owns all that it uses, within the current limits.
template <class Work>
auto metered(Effort effort, std::size_t bytes, Work work) {
  if (bytes < kLongNumberBytes || !admit_operation(effort, bytes)) return work();
  const auto result = std::make_shared<decltype(work())>();
  run_abandonably([result, work = std::move(work)] { *result = work(); });
  return std::move(*result);
}

}  // namespace sumout
