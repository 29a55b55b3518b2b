// One of MPFR's floats that lies in its object. Boxing each result of a long pass costs far more than the arithmetic.
#pragma once

#include <array>

#include "number/big.hpp"

namespace sumout {

// It is not negative. All its operations must stand inside a FullExponentRange.
class InlineFloat {
 public:
  static constexpr int kBits = 191;  // MPFR has special code for up to three limbs.

  InlineFloat() = default;
  explicit InlineFloat(const Number& value) {
    assert(value.is_nonnegative());
    const BigFloat given(value, kBits);
    if (!value.is_zero()) assign([&](mpfr_ptr result) { mpfr_set(result, given.get(), MPFR_RNDN); });
  }

  [[nodiscard]] Number number() const {
    if (is_zero()) return 0;
    BigFloat value(kBits);
    const std::array<__mpfr_struct, 1> own = view();
    mpfr_set(value.get(), own.data(), MPFR_RNDN);
    return from_big_float(std::move(value));
  }
  [[nodiscard]] bool is_zero() const { return limbs_.back() == 0; }
  [[nodiscard]] bool is_one() const { return exponent_ == 1 && limbs_ == Limbs{0, 0, mp_limb_t{1} << 63}; }
  [[nodiscard]] static std::size_t boxed_bytes() { return 0; }

  friend InlineFloat operator*(const InlineFloat& a, const InlineFloat& b) {
    if (a.is_zero() || b.is_one()) return a;
    if (b.is_zero() || a.is_one()) return b;
    return InlineFloat().assign(
        [&](mpfr_ptr result) { mpfr_mul(result, a.view().data(), b.view().data(), MPFR_RNDN); });
  }
  friend InlineFloat operator+(const InlineFloat& a, const InlineFloat& b) {
    if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
    return InlineFloat().assign(
        [&](mpfr_ptr result) { mpfr_add(result, a.view().data(), b.view().data(), MPFR_RNDN); });
  }
  InlineFloat& operator*=(const InlineFloat& other) { return *this = *this * other; }
  InlineFloat& operator+=(const InlineFloat& other) { return *this = *this + other; }

 private:
  static_assert(GMP_NUMB_BITS == 64);
  using Limbs = std::array<mp_limb_t, 3>;

  [[nodiscard]] std::array<__mpfr_struct, 1> view() const {
    std::array<__mpfr_struct, 1> value{};
    mpfr_custom_init_set(value.data(), MPFR_REGULAR_KIND, exponent_, kBits, const_cast<mp_limb_t*>(limbs_.data()));
    return value;
  }
  template <class Compute>
  InlineFloat& assign(Compute compute) {
    std::array<__mpfr_struct, 1> result = view();
    compute(result.data());
    exponent_ = mpfr_custom_get_exp(result.data());
    return *this;
  }

  Limbs limbs_{};
  mpfr_exp_t exponent_ = 0;
};

}  // namespace sumout
