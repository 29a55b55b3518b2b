// A set of counting methods, by the names that answers show.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <string>

namespace sumout {

class MethodNames {
 public:
  MethodNames() = default;
  // Reads what text() writes.
  explicit MethodNames(std::string_view text) {
    while (!text.empty() && text != kNoName) {
      const std::string_view name = text.substr(0, text.find('+'));
      add(name);
      text.remove_prefix(std::min(name.size() + 1, text.size()));
    }
  }

  void add(std::string_view name) {
    if (!has(name)) names_.emplace(name);
  }
  void add(const MethodNames& others) { names_.insert(others.names_.begin(), others.names_.end()); }
  void remove(std::string_view name) { names_.erase(std::string(name)); }
  [[nodiscard]] bool has(std::string_view name) const { return names_.contains(name); }
  // Like "search+table", or "none".
  [[nodiscard]] std::string text() const {
    return names_.empty() ? std::string(kNoName) : fmt::to_string(fmt::join(names_, "+"));
  }

 private:
  static constexpr std::string_view kNoName = "none";

  std::set<std::string, std::less<>> names_;
};

}  // namespace sumout
