// A counting problem as every stage sees it.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "number/number.hpp"
#include "problem/lists.hpp"

namespace sumout {

using Var = std::uint32_t;  // From 0.
constexpr std::uint32_t kNone = UINT32_MAX;

struct Lit {
  std::uint32_t code = 0;  // 2 * variable, plus 1 if negated.

  static Lit of(Var var, bool value = true) { return {2 * var + (value ? 0 : 1)}; }
  static Lit from_dimacs(int literal) { return of(static_cast<Var>(std::abs(literal)) - 1, literal > 0); }
  [[nodiscard]] int dimacs() const { return (static_cast<int>(var()) + 1) * (positive() ? 1 : -1); }
  [[nodiscard]] Var var() const { return code >> 1; }
  [[nodiscard]] bool positive() const { return (code & 1) == 0; }
  Lit operator~() const { return {code ^ 1}; }
  // Negated if `flip`.
  Lit operator^(bool flip) const { return {code ^ (flip ? 1U : 0U)}; }
  auto operator<=>(const Lit&) const = default;
};

enum class Role : std::uint8_t {
  shown,   // Summed out, with its weights.
  hidden,  // Removed by "exists". Its weights are 1.
};

// Clauses and XORs may repeat a variable. Together they are the factors, numbered with the clauses first.
struct Formula {
  Lists<Lit> clauses;
  Lists<Lit> xors;              // An odd number of each one's literals is true.
  std::vector<Number> weights;  // By literal code.
  std::vector<Role> roles;      // By variable.
  std::vector<Number> scale;    // The count is multiplied by all of these.

  explicit Formula(Var variables = 0) : weights(2 * std::size_t{variables}, 1), roles(variables, Role::shown) {}

  Var add_variable(Role role, Number if_true = 1, Number if_false = 1) {
    roles.push_back(role);
    weights.push_back(std::move(if_true));
    weights.push_back(std::move(if_false));
    return variables() - 1;
  }

  [[nodiscard]] Var variables() const { return static_cast<Var>(roles.size()); }
  [[nodiscard]] bool is_hidden(Var var) const { return roles[var] == Role::hidden; }
  [[nodiscard]] const Number& weight(Lit lit) const { return weights[lit.code]; }
  // What the variable contributes if nothing constrains it.
  [[nodiscard]] Number free_weight(Var var) const {
    return is_hidden(var) ? Number(1) : weight(Lit::of(var)) + weight(~Lit::of(var));
  }

  [[nodiscard]] std::uint32_t factors() const { return clauses.size() + xors.size(); }
  [[nodiscard]] bool is_xor(std::uint32_t factor) const { return factor >= clauses.size(); }
  [[nodiscard]] std::span<const Lit> factor(std::uint32_t factor) const {
    return is_xor(factor) ? xors[factor - clauses.size()] : clauses[factor];
  }
  [[nodiscard]] std::size_t literals() const { return clauses.items().size() + xors.items().size(); }
};

inline bool has_hidden(const Formula& formula) {
  return std::ranges::find(formula.roles, Role::hidden) != formula.roles.end();
}

}  // namespace sumout
