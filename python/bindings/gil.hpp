// Working without the GIL, in a way that survives the interpreter's exit.
//
// An interpreter that is shutting down ends a daemon thread when that asks for the GIL, by unwinding its stack. That
// aborts a C++ program, and a thread that never asks would go on counting while the process is taken apart. So after
// the last atexit function we cancel all work, wait for it to end, and put its threads to sleep for good.
#pragma once

#include <nanobind/nanobind.h>

#include <atomic>

namespace sumout::python {

// Releases the GIL while it lives. The interpreter's exit sets the flag, and the work must then end.
class WithoutGil {
 public:
  explicit WithoutGil(std::atomic<bool>& cancel);
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

 private:
  std::atomic<bool>* cancel_;
  PyThreadState* state_;
};

// Takes the GIL for a call from the work back into Python. Throws Stopped if the interpreter is gone.
class WithGil {
 public:
  WithGil();
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;
  ~WithGil();

 private:
  PyGILState_STATE state_;
};

[[noreturn]] void sleep_for_good();

// Call once, when the module is loaded.
void end_work_at_exit();

}  // namespace sumout::python
