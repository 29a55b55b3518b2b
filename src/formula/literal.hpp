// Variables, their states, and literals.
#pragma once

#include <compare>
#include <cstdint>
#include <cstdlib>

namespace sumout {

using Var = std::uint32_t;    // From 0.
using State = std::uint32_t;  // A variable's value: 0 is false and 1 is true.
constexpr std::uint32_t kNone = UINT32_MAX;

struct Lit {
  std::uint32_t code = 0;  // 2 * variable, plus 1 if negated.

  static Lit of(Var var, bool value = true) { return {2 * var + (value ? 0 : 1)}; }
  static Lit from_dimacs(int literal) { return of(static_cast<Var>(std::abs(literal)) - 1, literal > 0); }
  [[nodiscard]] int dimacs() const { return (static_cast<int>(var()) + 1) * (positive() ? 1 : -1); }
  [[nodiscard]] Var var() const { return code >> 1; }
  [[nodiscard]] bool positive() const { return (code & 1) == 0; }
  // The state of its variable in which it is true.
  [[nodiscard]] State state() const { return ~code & 1; }
  Lit operator~() const { return {code ^ 1}; }
  // Negated if `flip`.
  Lit operator^(bool flip) const { return {code ^ (flip ? 1U : 0U)}; }
  auto operator<=>(const Lit&) const = default;
};

}  // namespace sumout
