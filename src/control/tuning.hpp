// The thresholds and switches of tuning_table.hpp, as fields.
#pragma once

#include <span>
#include <string_view>

namespace sumout {

struct Tuning {
#define TUNE(name, initial, least, most, reason) double name = initial;
#define SWITCH(name, reason) bool name = true;
#include "control/tuning_table.hpp"
};

struct TuningEntry {
  std::string_view name;
  double least;
  double most;
  std::string_view reason;
  double Tuning::*threshold;  // Null for a switch, which has `is_on` instead.
  bool Tuning::*is_on;
};

std::span<const TuningEntry> tuning_table();

// Reads "NAME=VALUE,NAME=VALUE". Throws UsageError.
Tuning parse_tuning(std::string_view text);

}  // namespace sumout
