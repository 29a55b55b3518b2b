#include "cli/job.hpp"

int main(int argc, char** argv) {
  using namespace sumout::cli;
  Console console;
  try {
    const Arguments arguments = parse_arguments({argv + 1, argv + argc});
    if (arguments.reply) console.finish(ExitStatus::answered, *arguments.reply);
    Job(arguments, console).run();
  } catch (const std::exception&) {
    end_with_current_error(console);
  }
}
