#include "cli/answer_text.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/job.hpp"
#include "sumout/sumout.hpp"

namespace sumout::cli {
namespace {

[[noreturn]] void run_count(const Arguments& arguments, Console& console) {
  Job(arguments, console).run([&](const Problem& problem, const Options& options) {
    const Answer answer = count(problem, options);
    return arguments.json ? json_line(answer) : competition_lines(answer);
  });
}

}  // namespace
}  // namespace sumout::cli

int main(int argc, char** argv) {
  using namespace sumout::cli;
  Console console;
  try {
    const Arguments arguments = parse_arguments({argv + 1, argv + argc});
    if (arguments.reply) console.finish(ExitStatus::answered, *arguments.reply);
    run_count(arguments, console);
  } catch (const std::exception&) {
    end_with_current_error(console);
  }
}
