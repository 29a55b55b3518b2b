#include "cli/graphviz.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <memory>

#include "sumout/error.hpp"

namespace sumout::cli {
namespace {

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using ScratchFile = std::unique_ptr<std::FILE, CloseFile>;

// With no shell between. Our own threads block SIGINT and SIGTERM, which the child must not inherit.
int run_dot(int input, int output) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  std::string program = "dot";
  std::string flag = "-Tsvg";
  const std::array<char*, 3> words{program.data(), flag.data(), nullptr};
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &actions, &attributes, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw Error("SVG needs Graphviz, and `dot` cannot be run. On Debian: sudo apt-get install graphviz");
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}

}  // namespace

std::string svg_by_graphviz(const std::string& dot) {
  const ScratchFile input(std::tmpfile());
  const ScratchFile output(std::tmpfile());
  if (!input || !output || std::fwrite(dot.data(), 1, dot.size(), input.get()) != dot.size() ||
      std::fflush(input.get()) != 0) {
    throw Error("cannot write a temporary file for Graphviz");
  }
  std::rewind(input.get());
  if (run_dot(fileno(input.get()), fileno(output.get())) != 0) throw Error("Graphviz failed");
  std::rewind(output.get());
  std::string svg;
  for (int letter = std::getc(output.get()); letter != EOF; letter = std::getc(output.get()))
    svg += static_cast<char>(letter);
  return svg;
}

}  // namespace sumout::cli
