// What every call from Python shares: options by name, the GIL, Ctrl-C and exceptions.
#pragma once

#include <nanobind/nanobind.h>

#include "sumout/options.hpp"

namespace sumout::python {

namespace nb = nanobind;

// While it lives, the options can be used without the GIL, and SIGINT cancels a call on the main thread.
class Call {
 public:
  // The keys are those of the option table with underscores, and "progress".
  explicit Call(const nb::dict& given);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  template <class Work>
  auto run(Work work) const {
    const nb::gil_scoped_release released;
    return work(options_);
  }

 private:
  Options options_;
  nb::object progress_;
  bool catches_interrupts_ = false;
};

// Makes the library's exceptions those of sumout.errors.
void translate_exceptions();

}  // namespace sumout::python
