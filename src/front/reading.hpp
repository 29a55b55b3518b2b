// Reads an input in any format.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "sumout/risk.hpp"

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

// A file, or with `bytes` what messages call those. They are as for parse_problem().
struct Input {
  std::string path;
  std::optional<std::string_view> bytes{};
};

std::vector<Input> inputs_at(std::span<const std::string> paths);

// A model in the Open-PSA format, which can span several inputs, and the problem of the options' target in it.
RiskModel read_risk_model(std::span<const Input> inputs, const ReadOptions& options);
Problem read_target(std::span<const Input> inputs, const ReadOptions& options);

}  // namespace sumout
