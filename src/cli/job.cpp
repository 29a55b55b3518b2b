#include "cli/job.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <new>
#include <system_error>

#include "cli/commands.hpp"
#include "format/bytes.hpp"
#include "format/dialect.hpp"
#include "format/files.hpp"
#include "formula/problem_data.hpp"
#include "output/answer_text.hpp"

namespace sumout::cli {

Job::Job(const Arguments& arguments, Console& console) : arguments_(arguments), console_(console) {}

// No exception may leave: the watchdog's threads refer to this object.
void Job::run() {
  Reported findings;
  try {
    start_threads();
    outlook_.watch_this_thread();
    if (!arguments_.report_file.empty()) journal_.watch_this_thread();
    auto problem = std::make_unique<const Problem>(read());
    {
      const std::lock_guard lock(ending_);
      problem_ = std::move(problem);
    }
    console_.set_activity("preparing");
    const auto print = [this](std::string_view start) { print_early(start); };
    const std::string text = run_command(arguments_, *problem_, connected_options(), print, findings);
    end(ExitStatus::answered, text, findings);
  } catch (const Stopped& stopped) {
    // The library sees only the cancel flag, and not why it was set. It may also notice the time before the watchdog.
    const Stopped seen = stopped.reason() == Stopped::Reason::time ? time_is_up(arguments_.options.timeout) : stopped;
    end_stopped((watchdog_ ? watchdog_->cause() : std::nullopt).value_or(seen), findings);
  } catch (const std::bad_alloc&) {
    end_stopped({Stopped::Reason::memory, "out of memory"});
  } catch (const std::exception&) {
    end_with_current_error(console_);
  }
}

void Job::start_threads() {
  try {
    watchdog_.emplace(arguments_.options, [this](const Stopped& stopped) { end_stopped(stopped); });
    console_.start_progress();
  } catch (const std::system_error& error) {
    end_stopped({Stopped::Reason::memory, fmt::format("the system refused a thread: {}", error.what())});
  }
}

Problem Job::read() {
  console_.set_activity("reading");
  const StageTimer timer("reading", Journal::of_this_thread());
  ReadOptions reading = arguments_.reading;
  reading.on_warning = [this](std::string_view message) { console_.warn(message); };
  reading.memory = arguments_.options.memory;
  Problem problem = read_problem(arguments_.file, reading, arguments_.ignored);
  if (!arguments_.weights_file.empty()) {
    reading.format = Format::automatic;
    read_weights(problem, arguments_.weights_file, reading);
  }
  for (const std::string& assumptions : arguments_.assumptions) problem.assume(assumptions);
  for (const std::string& likelihood : arguments_.likelihoods) problem.add_likelihood(likelihood);
  for (const std::string& evidence : arguments_.evidence) {
    std::error_code ignored;
    if (evidence.find('=') != std::string::npos && !std::filesystem::exists(evidence, ignored)) {
      problem.assume(evidence);
    } else {
      read_evidence(problem, evidence);
    }
  }

  const auto& data = ProblemAccess::data(problem);
  show({Event::Kind::fact, fmt::format("format {}", name_of(data.format))});
  if (!arguments_.expected_task.empty() && arguments_.expected_task != data.task.name()) {
    console_.warn(fmt::format("--task={} is ignored: the file asks for {}. A 'c t' line in it chooses the task",
                              arguments_.expected_task, data.task.name()));
  }
  return problem;
}

Options Job::connected_options() {
  Options options = arguments_.options;
  assert(watchdog_.has_value());
  options.on_event = [this](const Event& event) { show(event); };
  options.cancel = watchdog_->take_cancel_flag();
  // An estimate shares out its time, so it must know how much reading has left.
  if (arguments_.command == Command::estimate) options.timeout = std::max(options.timeout - journal_.now(), 1e-9);
  return options;
}

void Job::show(const Event& event) {
  if (event.kind == Event::Kind::progress) {
    console_.set_activity(event.text);
  } else if (!arguments_.prints_comments()) {
    if (arguments_.verbose) console_.print_aside(comment_lines(event.text));
  } else if (event.kind == Event::Kind::fact || arguments_.verbose) {
    console_.print(comment_lines(event.text));
  }
}

void Job::print_early(std::string_view text) {
  const std::lock_guard lock(ending_);
  has_printed_early_ = true;
  console_.print(text);
}

// The answer is printed even if the report cannot be written.
void Job::end(ExitStatus status, std::string_view text, const Reported& findings) {
  if (arguments_.report_file.empty()) console_.finish(status, text);
  const std::lock_guard lock(ending_);
  try {
    write_file(arguments_.report_file,
               report_page(input_name(arguments_.file), problem_.get(), findings, journal_.contents(), outlook_));
  } catch (const std::exception& error) {
    console_.print(text);
    console_.fail(ExitStatus::error, error.what());
  }
  console_.finish(status, text);
}

void Job::end_stopped(const Stopped& cause, Reported findings) {
  const std::lock_guard lock(ending_);
  const Stopped stopped(cause.reason(), cause.what(), outlook_.bounds());
  findings.stopped = stopped;
  std::string text = arguments_.json() ? json_line(stopped) : competition_lines(stopped);
  assert(!arguments_.json() || text.starts_with('{'));
  // If samples have been printed, their list is closed, and these keys join the object that holds it.
  if (arguments_.json() && has_printed_early_) text.replace(0, 1, "],");
  if (arguments_.output == Output::csv || arguments_.output == Output::uai)
    console_.print_aside(std::exchange(text, {}));
  if (const auto [best, maximised] = outlook_.best(); best != nullptr)
    text = mpe_text(*problem_, maximised, *best, &stopped, arguments_.output) + (arguments_.json() ? "" : text);
  end(ExitStatus::stopped, text, findings);
}

void end_with_current_error(Console& console) {
  try {
    throw;
  } catch (const UsageError& error) {
    console.fail(ExitStatus::usage, fmt::format("{}\nRun 'sumout --help' for the options.", error.what()));
  } catch (const Rejected& error) {
    console.fail(ExitStatus::disagreement, error.what());
  } catch (const Disagreement& error) {
    console.fail(ExitStatus::disagreement, error.what());
  } catch (const std::exception& error) {
    console.fail(ExitStatus::error, error.what());
  }
}

}  // namespace sumout::cli
