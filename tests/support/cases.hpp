// Random problems with their enumerated counts, made once for all tests.
#pragma once

#include <gtest/gtest.h>

#include <array>

#include "formula/weights.hpp"
#include "number/text.hpp"
#include "support/problems.hpp"

namespace sumout::testing {

struct Case {
  Formula formula;
  Number count;
  Number absolute_count;

  // Exact arithmetic must match exactly, and floats to near their precision.
  [[nodiscard]] ::testing::AssertionResult agrees(const Number& got, Arithmetic arithmetic) const {
    const double tolerance = arithmetic.bits > 100 ? 1e-28 : 1e-13;
    if (arithmetic.is_exact() ? got == count : is_near(got, count, absolute_count, tolerance)) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure() << "with " << arithmetic.bits << " bits got "
                                         << scientific_text(got.real(), 17) << " for "
                                         << scientific_text(count.real(), 17) << "\n"
                                         << describe(formula);
  }
};

constexpr std::array<Arithmetic, 4> kArithmetics{
    {{Arithmetic::kExact}, {Arithmetic::kDouble}, {Number::kWideBits}, {128}}};

constexpr int kSmallCases = 600;

inline std::vector<Case> made_cases(bool mixed) {
  std::vector<Case> made;
  for (std::uint64_t seed = 0; seed < kSmallCases; ++seed) {
    const Formula formula = mixed ? any_mixed_formula(seed, 11) : any_formula(seed);
    made.push_back({formula, enumerate(formula), enumerate_absolute(formula)});
  }
  return made;
}

// Of clauses and XORs.
inline const std::vector<Case>& small_cases() {
  static const std::vector<Case> cases = made_cases(false);
  return cases;
}

// Some have linear constraints too.
inline const std::vector<Case>& mixed_cases() {
  static const std::vector<Case> cases = made_cases(true);
  return cases;
}

}  // namespace sumout::testing
