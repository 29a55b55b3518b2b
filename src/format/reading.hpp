// Reads a formula or a network, in any format.
#pragma once

#include <string>

#include "sumout/problem.hpp"

namespace sumout {

// The kinds of line that a CNF file's task does not follow.
struct Ignored {
  bool weights = false;
  bool projection = false;
};

// read_problem() for bytes in memory, which may be compressed. Messages call them `name`. Throws InputError.
Problem parse_problem(std::string bytes, const std::string& name, const ReadOptions& options = {},
                      Ignored ignored = {});

}  // namespace sumout
