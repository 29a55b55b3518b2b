#include "control/option_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string>

#include "control/tuning.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

using namespace std::string_view_literals;

// Each in the order of its enumeration.
constexpr std::array kSwitchChoices{"false"sv, "true"sv};
constexpr std::array kEngineChoices{"auto"sv, "diagram"sv, "table"sv, "search"sv};
constexpr std::array kClusteringChoices{"mono"sv, "be-list"sv, "be-tree"sv, "bm-list"sv, "bm-tree"sv, "linear"sv};
constexpr std::array kOrderChoices{
    "random"sv,   "mcs"sv,        "lexp"sv,        "lexm"sv,           "inv-mcs"sv,        "inv-lexp"sv,
    "inv-lexm"sv, "appearance"sv, "declaration"sv, "inv-appearance"sv, "inv-declaration"sv};

constexpr int kMostThreads = 4096;

[[noreturn]] void refuse_value(std::string_view text, std::string_view expected) {
  throw UsageError(fmt::format("expected {}, but got '{}'", expected, text));
}

// Empty unless the whole text is a number that is finite and not negative.
template <class T>
std::optional<T> parse_amount(std::string_view text) {
  T value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end || text.starts_with('-') || !std::isfinite(value)) return std::nullopt;
  return value;
}

template <class T>
T parse_whole(std::string_view text, T most) {
  const auto value = parse_amount<T>(text);
  if (!value || *value > most) refuse_value(text, fmt::format("a whole number from 0 to {}", most));
  return *value;
}

std::string parse_path(std::string_view text) { return std::string(text); }

double parse_seconds(std::string_view text) {
  const auto seconds = parse_amount<double>(text);
  if (!seconds) refuse_value(text, "a number of seconds, like 60 or 0.5");
  return *seconds;
}

std::optional<double> bytes_in_unit(std::string unit) {
  for (char& letter : unit) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  if (unit == "B") return 1;
  double bytes = 1;
  for (const std::string prefix : {"K", "M", "G", "T"}) {
    bytes *= 1024;
    if (unit == prefix || unit == prefix + "B" || unit == prefix + "IB") return bytes;
  }
  return std::nullopt;
}

OptionEntry switch_entry(std::string_view name, std::string_view group, std::string_view help, bool Options::*field) {
  const auto set = [field](Options& options, std::string_view text) {
    options.*field = parse_choice(text, kSwitchChoices) == 1;
  };
  return {name, group, "", help, {}, set};
}

template <class Field, class Parse>
OptionEntry value_entry(std::string_view name, std::string_view group, std::string_view value_name,
                        std::string_view help, Field Options::*field, Parse parse) {
  const auto set = [field, parse](Options& options, std::string_view text) { options.*field = parse(text); };
  return {name, group, value_name, help, {}, set};
}

template <class Enum, class Field>
OptionEntry choice_entry(std::string_view name, std::string_view group, std::string_view help, Field Options::*field,
                         std::span<const std::string_view> choices) {
  const auto parse = [choices](std::string_view text) { return static_cast<Enum>(parse_choice(text, choices)); };
  OptionEntry entry = value_entry(name, group, "NAME", help, field, parse);
  entry.choices.assign(choices.begin(), choices.end());
  return entry;
}

}  // namespace

std::span<const OptionEntry> option_table() {
  constexpr std::string_view kCounting = "Counting";
  constexpr std::string_view kLimits = "Limits";
  constexpr std::string_view kMethod = "ADDMC's method (any of these runs just that method, on diagrams)";
  static const std::array table{
      switch_entry("exact", kCounting, "Give a weighted count as a fraction", &Options::exact),
      value_entry("digits", kCounting, "N", "Proven digits of a weighted count (default: 12)", &Options::digits,
                  [](std::string_view text) { return parse_whole(text, kMostDigits); }),
      switch_entry("verify", kCounting, "Count again another way, exactly, and compare", &Options::verify),
      value_entry("proof", kCounting, "FILE", "Write a proof of the count or the circuit, in CPOG", &Options::proof,
                  parse_path),
      value_entry("modulus", kCounting, "PRIME", "Give the count modulo a prime", &Options::modulus,
                  [](std::string_view text) { return parse_whole<std::uint64_t>(text, INT64_MAX); }),
      value_entry("checkpoint", kLimits, "FILE", "Record finished pieces here, and go on from them",
                  &Options::checkpoint, parse_path),
      choice_entry<Engine>("engine", kCounting, "What runs the plan (default: auto)", &Options::engine, kEngineChoices),
      switch_entry("no-simplify", kCounting, "Only propagate units before planning", &Options::no_simplify),
      value_entry("plan", kCounting, "FILE", "Run this .td or .jt plan on the formula as it is", &Options::plan,
                  parse_path),
      value_entry("seed", kCounting, "N", "Seed of random choices (default: 1)", &Options::seed,
                  [](std::string_view text) { return parse_whole(text, UINT64_MAX); }),
      value_entry("threads", kLimits, "N", "Threads to use (default: every core)", &Options::threads,
                  [](std::string_view text) { return parse_whole(text, kMostThreads); }),
      value_entry("timeout", kLimits, "SECONDS", "Time limit (default: none, but 60 for estimate)", &Options::timeout,
                  parse_seconds),
      value_entry("memory", kLimits, "SIZE", "Memory limit, like 64M or 8G (default: most of it)", &Options::memory,
                  [](std::string_view text) { return parse_size(text); }),
      choice_entry<Clustering>("clustering", kMethod, "How clauses are grouped (default: bm-tree)",
                               &Options::clustering, kClusteringChoices),
      choice_entry<Order>("cluster-order", kMethod, "The order that ranks clusters (default: lexp)",
                          &Options::cluster_order, kOrderChoices),
      choice_entry<Order>("diagram-order", kMethod, "The order within diagrams (default: mcs)", &Options::diagram_order,
                          kOrderChoices),
      OptionEntry{"tune",
                  "",
                  "NAME=VALUE",
                  "Set an internal threshold",
                  {},
                  [](Options& options, std::string_view text) {
                    parse_tuning(text);
                    options.tune += (options.tune.empty() ? "" : ",") + std::string(text);
                  }},
  };
  return table;
}

std::size_t parse_choice(std::string_view text, std::span<const std::string_view> choices) {
  const auto found = std::find(choices.begin(), choices.end(), text);
  if (found == choices.end()) refuse_value(text, fmt::format("one of {}", fmt::join(choices, ", ")));
  return found - choices.begin();
}

std::size_t parse_count(std::string_view text) { return parse_whole<std::size_t>(text, 1'000'000'000); }

std::uint64_t parse_size(std::string_view text, std::uint64_t bare_unit) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  const std::string_view suffix = text.substr(digits.size());
  const auto amount = parse_amount<double>(digits);
  const auto unit = suffix.empty() ? static_cast<double>(bare_unit) : bytes_in_unit(std::string(suffix));
  if (!amount || !unit || *amount * *unit >= 0x1p63) refuse_value(text, "a size like 64M or 1.5G");
  // Rounding down could turn a tiny limit into 0, which asks for the default.
  return static_cast<std::uint64_t>(std::ceil(*amount * *unit));
}

}  // namespace sumout
