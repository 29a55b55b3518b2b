// The names of the input formats.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "control/option_table.hpp"
#include "sumout/circuits.hpp"
#include "sumout/problem.hpp"

namespace sumout {

inline constexpr std::array<std::pair<std::string_view, Format>, 15> kFormatNames{{
    {"auto", Format::automatic},
    {"mcc", Format::mcc},
    {"mcc2020", Format::mcc2020},
    {"cachet", Format::cachet},
    {"minic2d", Format::minic2d},
    {"uai", Format::uai},
    {"bif", Format::bif},
    {"uai-agrum", Format::uai_agrum},
    {"net", Format::net},
    {"xdsl", Format::xdsl},
    {"xmlbif", Format::xmlbif},
    {"nnf", Format::nnf},
    {"opb", Format::opb},
    {"mef", Format::mef},
    {"uvl", Format::uvl},
}};

constexpr std::string_view name_of(Format format) {
  for (const auto& [name, named] : kFormatNames) {
    if (named == format) return name;
  }
  return {};
}

inline std::vector<std::string_view> format_names() {
  std::vector<std::string_view> names(kFormatNames.size());
  std::ranges::transform(kFormatNames, names.begin(), [](const auto& named) { return named.first; });
  return names;
}

inline constexpr std::array<std::string_view, 2> kNnfDialects{"d4", "c2d"};

// Both throw UsageError.
inline NnfDialect parse_nnf_dialect(std::string_view name) {
  return static_cast<NnfDialect>(parse_choice(name, kNnfDialects));
}
inline Format parse_format(std::string_view name) { return kFormatNames[parse_choice(name, format_names())].second; }

}  // namespace sumout
