// The arithmetic, the failure laws and the random deviates of the format.
#pragma once

#include <span>
#include <stdexcept>
#include <string_view>

#include "number/number.hpp"

namespace sumout::mef {

// Arithmetic on exact numbers stays exact. All else is done in floats of so many bits.
constexpr int kLawBits = 256;

// `what()` completes a sentence whose subject is the element: "divides by 0".
class NoValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Arguments = std::span<const Number>;

struct Operator {
  enum class Kind : std::uint8_t { arithmetic, law, deviate };
  static constexpr std::size_t kMany = SIZE_MAX;

  std::string_view name;  // The element's, in lower case.
  std::size_t least;      // Arguments.
  std::size_t most;
  Number (*apply)(Arguments);  // Throws NoValue.
  Kind kind = Kind::arithmetic;
};

// Null if there is none.
const Operator* operator_named(std::string_view name);

// Both are in floats, and throw NoValue.
Number exponential_of(const Number& x);
Number power_of(const Number& base, const Number& exponent);

}  // namespace sumout::mef
