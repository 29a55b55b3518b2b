// Reads a number from text, exactly.
#pragma once

#include <stdexcept>
#include <string_view>

#include "number/number.hpp"

namespace sumout {

// docs/formats.md states the same figures.
constexpr std::uint64_t kMaxWeightDigits = 100'000;
constexpr std::int64_t kMaxWeightExponent = 100'000;

// `what()` completes a sentence whose subject is the text: "has a decimal comma; write a point".
class BadNumber : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Reads "0.25", ".25", "-2.5e-1", "1/4", "0.4+0.2i", "1/2 - i" and the like. Throws BadNumber.
Number parse_number(std::string_view text);

// Whether a word is meant as a number, though it may be a bad one: "0,25", "-1x" and "nan" are.
bool resembles_number(std::string_view word);

}  // namespace sumout
