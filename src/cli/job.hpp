// What the commands that work on a formula share: reading it, limits, news, and the endings other than an answer.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/watchdog.hpp"

namespace sumout::cli {

class Job {
 public:
  // Returns what to print.
  using Work = std::function<std::string(const Problem&, const Options&)>;

  // The time limit starts here.
  Job(const Arguments& arguments, Console& console);

  // Reads the formula, does the work, and ends the process.
  [[noreturn]] void run(const Work& work);

 private:
  Problem read();
  Options connected_options();
  void show(const Event& event);
  [[noreturn]] void end_stopped(const Stopped& stopped);

  const Arguments& arguments_;
  Console& console_;
  Watchdog watchdog_;
};

// Ends the process with the message and the status that suit the exception being handled.
[[noreturn]] void end_with_current_error(Console& console);

}  // namespace sumout::cli
