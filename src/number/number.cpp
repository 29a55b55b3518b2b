#include "number/number.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <optional>
#include <string_view>

#include "number/big.hpp"

// GMP exports this, but only its internal header declares it.
extern "C" void* __gmp_default_allocate(std::size_t);  // NOLINT

namespace sumout {
namespace {

static_assert(sizeof(long) == sizeof(std::int64_t), "GMP's word functions take a long");

// GMP would abort if the system refused it memory. These throw instead, and may free what its own functions have
// allocated. A program that has given GMP other functions keeps them.
class ThrowingAllocation {
 public:
  ThrowingAllocation() noexcept {
    if (is_in_use(__gmp_default_allocate)) mp_set_memory_functions(allocate, reallocate, nullptr);
  }
  ThrowingAllocation(const ThrowingAllocation&) = delete;
  ThrowingAllocation& operator=(const ThrowingAllocation&) = delete;
  ~ThrowingAllocation() {
    if (is_in_use(allocate)) mp_set_memory_functions(nullptr, nullptr, nullptr);
  }

 private:
  static bool is_in_use(void* (*function)(std::size_t)) {
    void* (*current)(std::size_t) = nullptr;
    mp_get_memory_functions(&current, nullptr, nullptr);
    return current == function;
  }
  static void* allocate(std::size_t bytes) { return reallocate(nullptr, 0, bytes); }
  static void* reallocate(void* old, std::size_t /*old_bytes*/, std::size_t bytes) {
    void* memory = old == nullptr ? std::malloc(bytes) : std::realloc(old, bytes);
    if (memory == nullptr) throw std::bad_alloc();
    return memory;
  }
};
const ThrowingAllocation kThrowingAllocation;

// In the order of promotion: an operation is done in the later kind of its two operands.
enum class Kind { integer, rational, wide, big_float, complex };

template <class T>
const T* boxed(const Number& value) {
  return value.is_boxed() ? std::get_if<T>(&value.box().value) : nullptr;
}

Kind kind_of(const Number& value) {
  if (value.is_wide()) return Kind::wide;
  if (value.is_small() || boxed<mpz_class>(value) != nullptr) return Kind::integer;
  if (boxed<mpq_class>(value) != nullptr) return Kind::rational;
  return boxed<BigFloat>(value) != nullptr ? Kind::big_float : Kind::complex;
}

mpfr_prec_t precision_of(const Number& value) {
  const auto* big = boxed<BigFloat>(value);
  return big != nullptr ? mpfr_get_prec(big->get()) : 64;
}

std::size_t limb_bytes(const mpz_class& value) { return mpz_size(value.get_mpz_t()) * sizeof(mp_limb_t); }
std::size_t limb_bytes(const mpq_class& value) { return limb_bytes(value.get_num()) + limb_bytes(value.get_den()); }

// Of an exact real number.
std::size_t limb_bytes(const Number& value) {
  if (const auto* integer = boxed<mpz_class>(value)) return limb_bytes(*integer);
  const auto* rational = boxed<mpq_class>(value);
  return rational != nullptr ? limb_bytes(*rational) : 0;
}

template <class T>
Number in_new_box(T& value, std::size_t bytes) {
  std::unique_ptr<Charge> charge = meter_new_number(bytes);
  return Number(new Box{.value = std::move(value), .charge = std::move(charge)});
}

// Calls `use` with the number as a T, without a copy if it already is one.
template <class T, class Use>
auto viewed_as(const Number& value, T (*convert)(const Number&), Use use) {
  const T* held = boxed<T>(value);
  return held != nullptr ? use(*held) : use(convert(value));
}

template <class T, class Operation>
Number exactly(const Number& a, const Number& b, Effort effort, T (*convert)(const Number&), Number (*wrap)(T),
               Operation operation) {
  const auto apply = [convert, operation](const Number& left, const Number& right, auto finish) {
    return viewed_as(left, convert, [&](const T& x) {
      return viewed_as(right, convert, [&](const T& y) { return finish(T(operation(x, y))); });
    });
  };
  const std::size_t bytes = limb_bytes(a) + limb_bytes(b);
  if (bytes < kLongNumberBytes) return apply(a, b, wrap);
  // With one short operand, any operation takes linear time and needs no scratch space.
  if (std::min(limb_bytes(a), limb_bytes(b)) < kLongNumberBytes) effort = Effort::sum;
  return wrap(metered(effort, bytes, [apply, a, b] { return apply(a, b, [](T result) { return result; }); }));
}

using MpfrOperation = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

Number in_big_floats(const Number& a, const Number& b, MpfrOperation operation) {
  const FullExponentRange range;
  const mpfr_prec_t bits = std::max(precision_of(a), precision_of(b));
  const auto* x = boxed<BigFloat>(a);
  const auto* y = boxed<BigFloat>(b);
  BigFloat result(bits);
  operation(result.get(), x != nullptr ? x->get() : BigFloat(a, bits).get(),
            y != nullptr ? y->get() : BigFloat(b, bits).get(), MPFR_RNDN);
  return from_big_float(std::move(result));
}

template <class Operation>
Number in_common_kind(const Number& a, const Number& b, Effort effort, Operation operation,
                      MpfrOperation big_operation) {
  switch (std::max(kind_of(a), kind_of(b))) {
    case Kind::integer: return exactly(a, b, effort, to_integer, from_integer, operation);
    case Kind::rational: return exactly(a, b, Effort::division, to_rational, from_rational, operation);
    case Kind::wide: return operation(a.rounded(Number::kWideBits), b.rounded(Number::kWideBits));
    default: return in_big_floats(a, b, big_operation);
  }
}

std::uint64_t hash_limbs(const mp_limb_t* limbs, std::size_t count) {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(limbs), count * sizeof(mp_limb_t)});
}

std::uint64_t hash_integer(const mpz_class& value) {
  return hash_limbs(mpz_limbs_read(value.get_mpz_t()), mpz_size(value.get_mpz_t()));
}

std::int64_t bits_of(const mpz_class& value) { return static_cast<std::int64_t>(mpz_sizeinbase(value.get_mpz_t(), 2)); }

// Rounding a quotient that is cut to 64 bits or more gives the nearest float to the true one.
Number wide_quotient(const mpz_class& numerator, const mpz_class& divisor) {
  const std::int64_t shift = 65 + bits_of(divisor) - bits_of(numerator);
  const mpz_class quotient =
      shift >= 0 ? mpz_class(numerator << shift) / divisor : mpz_class(numerator / (divisor << -shift));
  const __uint128_t size =
      static_cast<__uint128_t>(mpz_getlimbn(quotient.get_mpz_t(), 1)) << 64 | mpz_getlimbn(quotient.get_mpz_t(), 0);
  return Number(Wide::nearest(size, quotient < 0, -shift));
}

}  // namespace

BigFloat::BigFloat(const Number& value, mpfr_prec_t bits) : BigFloat(bits) {
  if (!value.is_boxed()) {
    mpfr_set_si_2exp(get(), value.word(), value.is_wide() ? value.wide_exponent() : 0, MPFR_RNDN);
  } else if (const auto* integer = boxed<mpz_class>(value)) {
    mpfr_set_z(get(), integer->get_mpz_t(), MPFR_RNDN);
  } else if (const auto* rational = boxed<mpq_class>(value)) {
    mpfr_set_q(get(), rational->get_mpq_t(), MPFR_RNDN);
  } else {
    mpfr_set(get(), std::get<BigFloat>(value.box().value).get(), MPFR_RNDN);
  }
}

Number from_integer(mpz_class value) {
  if (value.fits_slong_p() && value != INT64_MIN) return value.get_si();
  return in_new_box(value, limb_bytes(value));
}

Number from_rational(mpq_class value) {
  if (value.get_den() == 1) return from_integer(std::move(value.get_num()));
  return in_new_box(value, limb_bytes(value));
}

Number from_big_float(BigFloat value) {
  if (mpfr_zero_p(value.get())) return {};
  return in_new_box(value, mpfr_get_prec(value.get()) / 8);
}

mpz_class to_integer(const Number& value) {
  return value.is_small() ? mpz_class(value.word()) : std::get<mpz_class>(value.box().value);
}

mpq_class to_rational(const Number& value) {
  if (kind_of(value) == Kind::integer) return {to_integer(value)};
  if (const auto* rational = boxed<mpq_class>(value)) return *rational;
  const FullExponentRange range;
  mpq_class result;
  mpfr_get_q(result.get_mpq_t(), BigFloat(value, precision_of(value)).get());
  return result;
}

mpz_class denominator(const Number& value) {
  if (const auto* pair = boxed<ComplexPair>(value)) return lcm(denominator(pair->real), denominator(pair->imaginary));
  const auto* rational = boxed<mpq_class>(value);
  return rational != nullptr ? rational->get_den() : mpz_class(1);
}

Number floor_of(const Number& value) {
  const mpq_class exact = to_rational(value);
  mpz_class below;
  mpz_fdiv_q(below.get_mpz_t(), exact.get_num_mpz_t(), exact.get_den_mpz_t());
  return from_integer(std::move(below));
}

Number Number::from_double(double value, std::int64_t exponent) {
  assert(std::isfinite(value));
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const auto biased = static_cast<std::int64_t>((bits >> 52) & 0x7ff);
  const std::uint64_t hidden_bit = std::uint64_t{1} << 52;
  const auto size = static_cast<std::int64_t>((bits & (hidden_bit - 1)) | (biased != 0 ? hidden_bit : 0));
  return wide(value < 0 ? -size : size, exponent + std::max<std::int64_t>(biased, 1) - 1075);
}

Number Number::complex(Number real, Number imaginary) {
  assert(!real.is_complex() && !imaginary.is_complex());
  if (imaginary.is_zero()) return real;
  return Number(new Box{ComplexPair{std::move(real), std::move(imaginary)}});
}

bool Number::is_complex() const { return boxed<ComplexPair>(*this) != nullptr; }

bool Number::is_exact() const {
  return is_complex() ? real().is_exact() && imaginary().is_exact() : kind_of(*this) <= Kind::rational;
}

int Number::sign() const {
  if (!is_boxed()) return static_cast<int>(word_ > 0) - static_cast<int>(word_ < 0);
  if (const auto* integer = boxed<mpz_class>(*this)) return sgn(*integer);
  if (const auto* rational = boxed<mpq_class>(*this)) return sgn(*rational);
  return mpfr_signbit(std::get<BigFloat>(box().value).get()) ? -1 : 1;
}

Number Number::real() const { return is_complex() ? boxed<ComplexPair>(*this)->real : *this; }

Number Number::imaginary() const { return is_complex() ? boxed<ComplexPair>(*this)->imaginary : Number(); }

std::int64_t Number::boxed_magnitude() const {
  if (const auto* integer = boxed<mpz_class>(*this)) return bits_of(*integer);
  if (const auto* ratio = boxed<mpq_class>(*this)) return bits_of(ratio->get_num()) - bits_of(ratio->get_den()) + 1;
  return mpfr_get_exp(std::get<BigFloat>(box().value).get());
}

double Number::to_double(std::int64_t exponent) const {
  assert(!is_boxed());
  const std::int64_t shift = (is_wide() ? exponent_ : 0) - exponent;
  if (shift < -1022 || shift > 1023) {
    return std::ldexp(static_cast<double>(word_), static_cast<int>(std::clamp<std::int64_t>(shift, -4096, 4096)));
  }
  return static_cast<double>(word_) * std::bit_cast<double>((shift + 1023) << 52);
}

Number Number::rounded(int bits) const {
  if (bits <= kWideBits && !is_boxed()) return is_small() ? wide(word_, 0) : *this;
  if (is_complex()) return complex(real().rounded(bits), imaginary().rounded(bits));
  if (const auto* rational = boxed<mpq_class>(*this); rational != nullptr && bits <= kWideBits) {
    return wide_quotient(rational->get_num(), rational->get_den());
  }
  const FullExponentRange range;
  BigFloat value(*this, std::max(bits, kWideBits));
  if (bits > kWideBits) return from_big_float(std::move(value));
  mpz_class mantissa;
  const mpfr_exp_t exponent = mpfr_get_z_2exp(mantissa.get_mpz_t(), value.get());
  return wide(mantissa.get_si(), exponent);
}

std::uint64_t Number::hash() const {
  constexpr std::uint64_t kMix = 0x9e3779b97f4a7c15;
  if (!is_boxed()) {
    const std::uint64_t mixed = (static_cast<std::uint64_t>(word_) + static_cast<std::uint64_t>(exponent_)) * kMix;
    return (mixed ^ (mixed >> 32)) * kMix;
  }
  if (const auto* integer = boxed<mpz_class>(*this)) return hash_integer(*integer);
  if (const auto* ratio = boxed<mpq_class>(*this)) {
    return hash_integer(ratio->get_num()) * kMix + hash_integer(ratio->get_den());
  }
  if (const auto* pair = boxed<ComplexPair>(*this)) return pair->real.hash() * kMix + pair->imaginary.hash();
  return rounded(kWideBits).hash();
}

std::size_t Number::boxed_bytes() const {
  constexpr std::size_t kOverhead = sizeof(Box) + 48;  // The allocator's share of two blocks.
  if (!is_boxed()) return 0;
  if (const auto* integer = boxed<mpz_class>(*this)) return kOverhead + bits_of(*integer) / 8;
  if (const auto* ratio = boxed<mpq_class>(*this)) {
    return kOverhead + (bits_of(ratio->get_num()) + bits_of(ratio->get_den())) / 8;
  }
  if (is_complex()) return kOverhead + real().boxed_bytes() + imaginary().boxed_bytes();
  return kOverhead + precision_of(*this) / 8;
}

std::size_t Number::bytes_if_new() const { return is_boxed() && box().owners <= 2 ? boxed_bytes() : 0; }

Number Number::mixed_product(const Number& a, const Number& b) {
  if (a.is_small() && a.word_ == 1) return b;
  if (b.is_small() && b.word_ == 1) return a;
  if (a.is_complex() || b.is_complex()) {
    return complex(a.real() * b.real() - a.imaginary() * b.imaginary(),
                   a.real() * b.imaginary() + a.imaginary() * b.real());
  }
  return in_common_kind(a, b, Effort::product, std::multiplies<>(), mpfr_mul);
}

Number Number::mixed_sum(const Number& a, const Number& b) {
  if (a.is_complex() || b.is_complex()) return complex(a.real() + b.real(), a.imaginary() + b.imaginary());
  return in_common_kind(a, b, Effort::sum, std::plus<>(), mpfr_add);
}

Number Number::operator-() const { return is_boxed() ? *this * -1 : Number(-word_, exponent_); }

Number operator/(const Number& a, const Number& b) {
  assert(!b.is_zero() && !b.is_complex());
  if (a.is_wide() && b.is_wide()) return Number(a.as_wide() / b.as_wide());
  if (a.is_complex()) return Number::complex(a.real() / b, a.imaginary() / b);
  if (a.is_small() && b.is_small() && a.word_ % b.word_ == 0) return a.word_ / b.word_;
  const Kind kind = std::max(kind_of(a), kind_of(b));
  if (kind <= Kind::rational) return exactly(a, b, Effort::division, to_rational, from_rational, std::divides<>());
  const Number quotient = in_big_floats(a, b, mpfr_div);
  return kind == Kind::wide ? quotient.rounded(Number::kWideBits) : quotient;
}

bool Number::same_boxes(const Number& a, const Number& b) { return a.box().value == b.box().value; }

void Number::retain() const { box().owners.fetch_add(1, std::memory_order_relaxed); }

void Number::release() const {
  if (box().owners.fetch_sub(1, std::memory_order_acq_rel) == 1) delete &box();
}

Number common_factor(const Number& a, const Number& b) {
  if (a.is_wide() && b.is_wide()) return a;
  if (a.is_small() && b.is_small()) return std::gcd(a.word(), b.word());
  if (a.is_complex() || b.is_complex()) return 1;
  if (!a.is_exact() || !b.is_exact()) return a;
  return exactly(a, b, Effort::division, to_integer, from_integer,
                 [](const mpz_class& x, const mpz_class& y) { return mpz_class(gcd(x, y)); });
}

Number absolute(const Number& value) {
  if (value.is_complex()) return absolute(value.real()) + absolute(value.imaginary());
  return value.sign() < 0 ? -value : value;
}

}  // namespace sumout
