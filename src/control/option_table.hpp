// Every field of Options that a user can set, declared once for all front ends.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "sumout/options.hpp"

namespace sumout {

constexpr int kMostDigits = 1'000'000;

struct OptionEntry {
  std::string_view name;        // The flag without its leading dashes, like "cluster-order".
  std::string_view group;       // Its heading in the help. Empty hides it.
  std::string_view value_name;  // Like "SIZE". Empty for a switch, which takes "true" or "false".
  std::string_view help;
  std::vector<std::string_view> choices;  // Empty unless these are the only values.
  // Throws UsageError. The message leaves out the option's name, which each front end spells its own way.
  std::function<void(Options&, std::string_view)> set;

  [[nodiscard]] bool is_switch() const { return value_name.empty(); }
};

std::span<const OptionEntry> option_table();

// The position of `text` among the choices. Throws UsageError.
std::size_t parse_choice(std::string_view text, std::span<const std::string_view> choices);

// A whole number up to a billion. Throws UsageError.
std::size_t parse_count(std::string_view text);

// Bytes from a size like "64M" or "1.5GiB". A number without a unit counts `bare_unit`s. Throws UsageError.
std::uint64_t parse_size(std::string_view text, std::uint64_t bare_unit = 1);

}  // namespace sumout
