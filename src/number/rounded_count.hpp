// Every rule of the error bound. docs/accuracy.md derives them.
//
// A count is a sum over models of products of weights. Each floating-point operation multiplies the terms that pass
// through it by 1 + d, for some tiny d. So we only need to know the most operations that any one term has met.
#pragma once

#include <cmath>
#include <span>

#include "number/arithmetic.hpp"

namespace sumout {

struct Roundings {
  std::uint64_t doubles = 0;  // To 53 bits, in tables.
  std::uint64_t others = 0;   // To the arithmetic's own precision, or to 63 bits if that is more.

  // Of a term that meets both, and of terms that meet one each.
  Roundings operator+(Roundings other) const { return {doubles + other.doubles, others + other.others}; }
  Roundings& operator+=(Roundings other) { return *this = *this + other; }
  [[nodiscard]] Roundings worst(Roundings other) const {
    return {std::max(doubles, other.doubles), std::max(others, other.others)};
  }

  // The inner loops of the engines work on bare numbers, and state their roundings by the rules below.
  static Roundings of_conversion(bool to_double) { return to_double ? Roundings{1, 0} : Roundings{0, 1}; }
  static Roundings of_table_step(std::uint64_t inexact_factors, std::uint64_t depth_of_sum, bool in_doubles) {
    const std::uint64_t operations = std::max<std::uint64_t>(inexact_factors, 1) - 1 + depth_of_sum;
    return in_doubles ? Roundings{operations, 0} : Roundings{0, operations};
  }
  // Diagrams add these up for the layers that their sweeps really pass, in `others`. On the way down, a product
  // multiplies weights, and a sum also adds or divides them. On the way up, they are multiplied and divided.
  static constexpr std::uint64_t of_layer_down(bool is_sum) { return is_sum ? 2 : 1; }
  static constexpr std::uint64_t kOfLayerUp = 2;
  // The product on the way up, three for the variable's weights, and the addition of two branches.
  static constexpr std::uint64_t kOfRemoval = 5;
  // The product of the operands' weights, and that with the result's.
  static constexpr std::uint64_t kOfRoots = 2;
  static Roundings of_diagram_path(std::uint64_t levels) { return {0, levels + 1}; }
  // For each variable a conversion, a product and a sum; for each branch that changes threads, a product and a sum.
  static Roundings of_search(std::uint64_t variables, std::uint64_t shared_branches = 0) {
    return {0, 3 * variables + 2 * shared_branches};
  }
  // For each Boolean variable a conversion and a product. A term meets at most two sums for each value of the CSP.
  static Roundings of_domain_search(std::uint64_t variables, std::uint64_t values) {
    return {0, 2 * variables + 2 * values};
  }
  // For each variable a conversion to a double, a product with its weight, a sum, and a product with its step's result.
  static constexpr std::uint64_t kOfWordTableVariable = 4;
  // On the way down a circuit, a term meets each wire's addition at most once.
  static Roundings of_circuit_pass_down(std::uint64_t variables, std::uint64_t wires) {
    return of_search(variables) + Roundings{0, wires};
  }
  // Of a quotient of two such counts: each is converted, one is divided, and the result may pass through a double.
  [[nodiscard]] Roundings in_quotient(bool through_double) const {
    return *this + *this + Roundings{through_double ? 1U : 0U, 4};
  }

  // The most that they change a count, as a share of the count under absolute weights.
  [[nodiscard]] Number relative_error(Arithmetic arithmetic, bool complex) const;
};

// A number whose products and sums keep track of their own roundings.
struct RoundedCount {
  Number value;
  Roundings roundings{};

  static RoundedCount of_weight(const Number& weight, Arithmetic arithmetic) {
    return {arithmetic.convert(weight), weight.is_one() ? Roundings() : Roundings::of_conversion(false)};
  }
  static RoundedCount of_product(std::span<const Number> weights, Arithmetic arithmetic);

  [[nodiscard]] bool is_one() const { return value.is_one() && roundings.doubles == 0 && roundings.others == 0; }
  RoundedCount operator*(const RoundedCount& other) const {
    const bool is_exact = value.is_one() || other.value.is_one();
    return {value * other.value, roundings + other.roundings + Roundings{0, is_exact ? 0U : 1U}};
  }
  RoundedCount operator+(const RoundedCount& other) const {
    const bool is_exact = value.is_zero() || other.value.is_zero();
    return {value + other.value, roundings.worst(other.roundings) + Roundings{0, is_exact ? 0U : 1U}};
  }
  RoundedCount& operator*=(const RoundedCount& other) { return *this = *this * other; }
  RoundedCount& operator+=(const RoundedCount& other) { return *this = *this + other; }
};

}  // namespace sumout
