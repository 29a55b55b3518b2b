// What the commands that work on a formula share: reading it, limits, news, and the endings other than an answer.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/watchdog.hpp"
#include "picture/report.hpp"

namespace sumout::cli {

class Job {
 public:
  Job(const Arguments& arguments, Console& console);

  // Reads the formula, does the work, and ends the process. The time limit starts here.
  [[noreturn]] void run();

 private:
  void start_threads();
  ReadOptions reading_options();
  Problem read();
  std::string answer(Reported& findings);
  std::optional<std::vector<Observation>> find_conflict();
  std::string answer_risk();
  [[nodiscard]] std::string text_of_risks(const Stopped* stopped) const;
  Options connected_options();
  void show(const Event& event);
  void print_early(std::string_view text);
  [[noreturn]] void end(ExitStatus status, std::string_view text, const Reported& findings);
  [[noreturn]] void end_stopped(const Stopped& cause, Reported findings = {});

  const Arguments& arguments_;
  Console& console_;
  Journal journal_;
  Outlook outlook_;
  std::recursive_mutex ending_;  // Guards the next three, and lets only one thread write the report.
  bool has_printed_early_ = false;
  std::unique_ptr<const Problem> problem_;
  std::vector<Risk> risks_;     // Those that are finished.
  RiskQuestion risk_question_;  // With what the report needs.
  std::optional<Watchdog> watchdog_;
};

// Ends the process with the message and the status that suit the exception being handled.
[[noreturn]] void end_with_current_error(Console& console);

}  // namespace sumout::cli
