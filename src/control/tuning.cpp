#include "control/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "sumout/error.hpp"

namespace sumout {

std::span<const TuningEntry> tuning_table() {
  static constexpr TuningEntry kTable[] = {
#define TUNE(name, initial, least, most, reason) {#name, least, most, reason, &Tuning::name, nullptr},
#define SWITCH(name, reason) {#name, 0, 1, reason, nullptr, &Tuning::name},
#include "control/tuning_table.hpp"
  };
  return kTable;
}

Tuning parse_tuning(std::string_view text) {
  Tuning tuning;
  for (std::string_view item; !text.empty(); text.remove_prefix(std::min(item.size() + 1, text.size()))) {
    item = text.substr(0, text.find(','));
    const std::string_view name = item.substr(0, item.find('='));
    const auto entry = std::ranges::find(tuning_table(), name, &TuningEntry::name);
    if (entry == tuning_table().end()) {
      std::string known;
      for (const TuningEntry& each : tuning_table()) known += fmt::format("\n  {}: {}", each.name, each.reason);
      throw UsageError(fmt::format("there is nothing to tune named '{}'. There are:{}", name, known));
    }
    double value = 0;
    const auto [end, error] = std::from_chars(std::min(name.end() + 1, item.end()), item.end(), value);
    const bool fits = value >= entry->least && value <= entry->most && (entry->threshold || value == 0 || value == 1);
    if (error != std::errc() || end != item.end() || !fits)
      throw UsageError(
          fmt::format("expected {}=VALUE, from {} to {}, but got '{}'", name, entry->least, entry->most, item));
    if (entry->threshold != nullptr) tuning.*entry->threshold = value;
    if (entry->is_on != nullptr) tuning.*entry->is_on = value != 0;
  }
  return tuning;
}

}  // namespace sumout
