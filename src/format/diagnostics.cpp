#include "format/diagnostics.hpp"

#include <algorithm>

namespace sumout {

void Diagnostics::report() const {
  if (!options_.on_warning) return;
  for (const Warning& warning : warnings_) {
    options_.on_warning(warning.repeats == 0 ? warning.text
                                             : fmt::format("{} (and {} more like it)", warning.text, warning.repeats));
  }
}

bool Diagnostics::count_repeat(fmt::string_view kind) {
  const auto earlier = std::ranges::find(warnings_, kind, &Warning::kind);
  if (earlier == warnings_.end()) return false;
  ++earlier->repeats;
  return true;
}

void Diagnostics::add(fmt::string_view kind, std::uint64_t line, const std::string& cause) {
  if (options_.strict) fail(line, "{} (strict reading makes this an error)", cause);
  warnings_.push_back({kind, InputError(name_, line, cause).what()});
}

}  // namespace sumout
