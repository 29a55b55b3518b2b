#include "number/text.hpp"

#include <fmt/format.h>

#include <cassert>
#include <cstring>

#include "number/big.hpp"

namespace sumout {
namespace {

// The size of the number is about 0.DIGITS times 10^exponent.
std::string digits_of(const Number& number, int digits, mpfr_exp_t& exponent) {
  assert(digits > 0 && !number.is_zero());
  const BigFloat value(absolute(number), 4 * digits + 128);
  std::string text(static_cast<std::size_t>(digits) + 8, '\0');
  mpfr_get_str(text.data(), &exponent, 10, digits, value.get(), MPFR_RNDN);
  text.resize(std::strlen(text.c_str()));
  return text;
}

// units / 10^decimals.
std::string with_point(const mpz_class& units, std::size_t decimals) {
  std::string text = fmt::format("{:0>{}}", mpz_class(abs(units)).get_str(), decimals + 1);
  if (decimals > 0) text.insert(text.end() - static_cast<std::ptrdiff_t>(decimals), '.');
  return (units < 0 ? "-" : "") + text;
}

}  // namespace

std::string complex_text(const std::string& real, const std::string& imaginary) {
  return real + (imaginary.starts_with('-') ? "" : "+") + imaginary + "i";
}

std::string exact_text(const Number& value, bool as_fraction, bool as_complex) {
  if (as_complex || value.is_complex()) {
    return complex_text(exact_text(value.real(), as_fraction), exact_text(value.imaginary(), as_fraction));
  }
  return metered(Effort::division, value.boxed_bytes(), [value, as_fraction] {
    const mpq_class rational = to_rational(value);
    return rational.get_str() + (as_fraction && rational.get_den() == 1 ? "/1" : "");
  });
}

std::string weight_text(const Number& value) {
  assert(value.is_exact());
  if (value.is_complex()) return complex_text(weight_text(value.real()), weight_text(value.imaginary()));
  mpz_class rest = denominator(value);
  const auto take_out = [&](const mpz_class& prime) {
    return mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), prime.get_mpz_t());
  };
  const mp_bitcnt_t twos = take_out(2);
  const mp_bitcnt_t decimals = std::max(twos, take_out(5));
  if (rest != 1) return exact_text(value);
  mpz_ui_pow_ui(rest.get_mpz_t(), 10, decimals);
  return with_point(to_integer(value * from_integer(rest)), decimals);
}

std::string scientific_text(const Number& value, int digits) {
  const FullExponentRange range;
  mpfr_exp_t exponent = 1;
  std::string text(digits, '0');
  if (!value.is_zero()) text = digits_of(value, digits, exponent);
  if (digits > 1) text.insert(text.begin() + 1, '.');
  return fmt::format("{}{}e{:+03}", value.sign() < 0 ? "-" : "", text, exponent - 1);
}

Number power_of_ten(std::int64_t exponent) {
  const FullExponentRange range;
  BigFloat power(10, 64);
  mpfr_pow_si(power.get(), power.get(), exponent, MPFR_RNDN);
  return from_big_float(std::move(power)).rounded(Number::kWideBits);
}

Number last_place(const Number& value, int digits) {
  const FullExponentRange range;
  mpfr_exp_t exponent = 0;
  digits_of(value, digits, exponent);
  return power_of_ten(exponent - digits);
}

std::string log10_text(const Number& value, int decimals) {
  if (value.is_zero()) return "-inf";
  const FullExponentRange range;
  BigFloat logarithm(absolute(value), 4 * decimals + 80);
  mpfr_log10(logarithm.get(), logarithm.get(), MPFR_RNDN);
  mpz_class units;
  mpz_ui_pow_ui(units.get_mpz_t(), 10, decimals);
  mpfr_mul_z(logarithm.get(), logarithm.get(), units.get_mpz_t(), MPFR_RNDN);
  mpfr_get_z(units.get_mpz_t(), logarithm.get(), MPFR_RNDN);
  return with_point(units, decimals);
}

}  // namespace sumout
