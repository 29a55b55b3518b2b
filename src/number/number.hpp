// The one type of number that weights, leaves, rows and counts share.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "number/products.hpp"
#include "number/wide.hpp"

namespace sumout {

struct Box;

// An exact integer or rational, a float, or a complex pair of these. Exact operands give an exact result; otherwise
// the result is a float of the larger precision. Machine integers and wide floats (63 bits of mantissa, 64 of exponent)
// lie in the object and their arithmetic is inline. The rest is boxed, immutable and shared.
//
// Deciding the kind at run time costs a predictable branch, and spares every engine from being a template.
class Number {
 public:
  // A wide float's operations each err by at most 2^-kWideBits of the exact result.
  static constexpr int kWideBits = 63;

  Number() = default;
  // The value must not be INT64_MIN.
  Number(std::int64_t value) : word_(value) {}  // NOLINT(google-explicit-constructor)
  Number(int value) : word_(value) {}           // NOLINT(google-explicit-constructor)
  Number(double) = delete;
  explicit Number(Wide value) : word_(value.mantissa), exponent_(value.is_zero() ? kSmall : value.exponent) {}
  // Takes over a new box.
  explicit Number(const Box* box) : word_(std::bit_cast<std::int64_t>(box)), exponent_(kBoxed) {}
  Number(const Number& other) : word_(other.word_), exponent_(other.exponent_) {
    if (is_boxed()) retain();
  }
  Number(Number&& other) noexcept
      : word_(std::exchange(other.word_, 0)), exponent_(std::exchange(other.exponent_, kSmall)) {}
  Number& operator=(Number other) noexcept {
    std::swap(word_, other.word_);
    std::swap(exponent_, other.exponent_);
    return *this;
  }
  ~Number() {
    if (is_boxed()) release();
  }

  // The wide float mantissa * 2^exponent, exactly.
  static Number wide(std::int64_t mantissa, std::int64_t exponent) {
    if (mantissa == 0) return {};
    const int shift = std::countl_zero(size_of(mantissa)) - 1;
    return {mantissa << shift, exponent - shift};
  }
  // The wide float value * 2^exponent, exactly. The value is finite.
  static Number from_double(double value, std::int64_t exponent = 0);
  static Number complex(Number real, Number imaginary);

  [[nodiscard]] bool is_small() const { return exponent_ == kSmall; }
  [[nodiscard]] bool is_wide() const { return exponent_ > kBoxed; }
  [[nodiscard]] bool is_boxed() const { return exponent_ == kBoxed; }
  [[nodiscard]] bool is_zero() const { return word_ == 0; }
  // The exact 1 or the wide float 1.
  [[nodiscard]] bool is_one() const { return is_small() ? word_ == 1 : as_wide() == Wide::one(); }
  [[nodiscard]] bool is_complex() const;
  [[nodiscard]] bool is_exact() const;
  // Real and not below zero.
  [[nodiscard]] bool is_nonnegative() const { return is_boxed() ? !is_complex() && sign() > 0 : word_ >= 0; }
  // Of a real number: -1, 0 or 1.
  [[nodiscard]] int sign() const;
  [[nodiscard]] Number real() const;
  [[nodiscard]] Number imaginary() const;

  // A small integer's value, or a wide float's mantissa.
  [[nodiscard]] std::int64_t word() const { return word_; }
  [[nodiscard]] std::int64_t wide_exponent() const { return exponent_; }
  [[nodiscard]] Wide as_wide() const { return {word_, exponent_}; }
  [[nodiscard]] const Box& box() const { return *std::bit_cast<const Box*>(word_); }

  // For a real number other than 0, the e with 2^(e-1) <= |value| < 2^e; for a rational it can be one too large.
  [[nodiscard]] std::int64_t magnitude() const {
    if (is_boxed()) return boxed_magnitude();
    return is_small() ? static_cast<std::int64_t>(std::bit_width(size_of(word_))) : exponent_ + 63;
  }
  // The double nearest to value * 2^-exponent, for a number that is not boxed.
  [[nodiscard]] double to_double(std::int64_t exponent = 0) const;
  // A float within 2^-bits of the value: wide up to kWideBits, and MPFR's beyond.
  [[nodiscard]] Number rounded(int bits) const;
  [[nodiscard]] std::uint64_t hash() const;
  // Memory held outside the object.
  [[nodiscard]] std::size_t boxed_bytes() const;
  // The same for a number that has just been parsed, but 0 if it shares its box with an earlier one. A parser's cache
  // may hold it too.
  [[nodiscard]] std::size_t bytes_if_new() const;

  friend Number operator*(const Number& a, const Number& b) {
    if (a.is_wide() && b.is_wide()) return Number(a.as_wide() * b.as_wide());
    std::int64_t product = 0;
    if (a.is_small() && b.is_small() && !__builtin_mul_overflow(a.word_, b.word_, &product) && product != INT64_MIN) {
      return product;
    }
    if (a.is_zero() || b.is_zero()) return {};
    return mixed_product(a, b);
  }
  friend Number operator+(const Number& a, const Number& b) {
    if (a.is_wide() && b.is_wide()) return Number(a.as_wide() + b.as_wide());
    std::int64_t sum = 0;
    if (a.is_small() && b.is_small() && !__builtin_add_overflow(a.word_, b.word_, &sum) && sum != INT64_MIN) return sum;
    if (a.is_zero()) return b;
    if (b.is_zero()) return a;
    return mixed_sum(a, b);
  }
  Number operator-() const;
  friend Number operator-(const Number& a, const Number& b) { return a + -b; }
  // The divisor is real and not 0.
  friend Number operator/(const Number& a, const Number& b);
  Number& operator*=(const Number& other) { return *this = *this * other; }
  Number& operator+=(const Number& other) { return *this = *this + other; }

  // The same kind and the same value: an exact 2 is not the float 2. Exact numbers have one form each.
  friend bool operator==(const Number& a, const Number& b) {
    return a.exponent_ == b.exponent_ && (a.word_ == b.word_ || (a.is_boxed() && same_boxes(a, b)));
  }
  // Of real numbers.
  friend bool operator<(const Number& a, const Number& b) {
    return a.is_small() && b.is_small() ? a.word_ < b.word_ : (a - b).sign() < 0;
  }

 private:
  static constexpr std::int64_t kSmall = INT64_MIN;
  static constexpr std::int64_t kBoxed = INT64_MIN + 1;

  Number(std::int64_t mantissa, std::int64_t exponent) : word_(mantissa), exponent_(exponent) {}

  static std::uint64_t size_of(std::int64_t value) { return static_cast<std::uint64_t>(value < 0 ? -value : value); }

  static Number mixed_product(const Number& a, const Number& b);
  static Number mixed_sum(const Number& a, const Number& b);
  static bool same_boxes(const Number& a, const Number& b);
  [[nodiscard]] std::int64_t boxed_magnitude() const;
  void retain() const;
  void release() const;

  std::int64_t word_ = 0;  // Zero of every kind is the small 0, so this is 0 for zero alone.
  std::int64_t exponent_ = kSmall;
};
static_assert(sizeof(Number) == 16);

// A real number by which to divide two integers or floats, neither 0, so that all their multiples give the same pair.
// For complex numbers it is 1.
Number common_factor(const Number& a, const Number& b);

// |real| + |imaginary|: at least the absolute value, and equal to it for a real number.
Number absolute(const Number& value);

}  // namespace sumout
