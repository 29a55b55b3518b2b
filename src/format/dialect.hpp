// The names of the input formats.
#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "sumout/problem.hpp"

namespace sumout {

inline constexpr std::array<std::pair<std::string_view, Format>, 7> kFormatNames{{
    {"auto", Format::automatic},
    {"mcc", Format::mcc},
    {"mcc2020", Format::mcc2020},
    {"cachet", Format::cachet},
    {"minic2d", Format::minic2d},
    {"uai", Format::uai},
    {"bif", Format::bif},
}};

constexpr std::string_view name_of(Format format) {
  for (const auto& [name, named] : kFormatNames) {
    if (named == format) return name;
  }
  return {};
}

}  // namespace sumout
