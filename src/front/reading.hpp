// Reads a formula or a network, in any format.
#pragma once

#include <string>
#include <string_view>

#include "sumout/problem.hpp"

namespace sumout {

// The kinds of line that a CNF file's task does not follow.
struct Ignored {
  bool weights = false;
  bool projection = false;
};

Problem read_problem(const std::string& path, const ReadOptions& options, Ignored ignored);

// read_problem() for bytes in memory, which may be compressed. They are the caller's, and do not count against the
// memory limit. Messages call them `name`. Throws InputError or Stopped.
Problem parse_problem(std::string_view bytes, const std::string& name, const ReadOptions& options = {},
                      Ignored ignored = {});

}  // namespace sumout
