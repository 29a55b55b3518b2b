// All that the command writes, and its only way to end.
#pragma once

#include <mutex>
#include <string>
#include <string_view>

namespace sumout::cli {

enum class ExitStatus { answered = 0, error = 1, usage = 2, stopped = 3, disagreement = 4 };

// Any thread may call any function. The first to finish keeps the lock until the process is gone, so two endings
// never mix. Nothing is buffered, and a failed write to standard output ends the process with an error.
class Console {
 public:
  Console();

  void print(std::string_view text);
  void print_aside(std::string_view text);  // To standard error.
  void warn(std::string_view message);

  // From now on, a terminal shows the latest activity and the time, once the work has proved long.
  void start_progress();
  void set_activity(std::string_view activity);

  [[noreturn]] void finish(ExitStatus status, std::string_view text);
  [[noreturn]] void fail(ExitStatus status, std::string_view message);

 private:
  void draw_progress(long seconds);
  void erase_progress();

  std::recursive_mutex mutex_;
  std::string activity_;
  bool progress_visible_ = false;
};

}  // namespace sumout::cli
