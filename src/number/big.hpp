// Numbers as GMP and MPFR hold them, for the few files that need to look inside a box.
//
// A refused allocation throws std::bad_alloc from inside GMP. The target may then only be destroyed. Even that is
// wrong after `x = a * b` or `x = lcm(x, a)`, which free x before they allocate. So write `x = mpz_class(a * b)`.
#pragma once

#include <gmpxx.h>
#include <mpfr.h>

#include <atomic>
#include <exception>
#include <variant>

#include "number/meter.hpp"
#include "number/number.hpp"

namespace sumout {

// Widens MPFR's exponent range (2^30 by default) while it lives. The range belongs to the thread, and a program that
// embeds us may rely on its own, so every MPFR call of ours stands inside one of these.
class FullExponentRange {
 public:
  FullExponentRange() : least_(mpfr_get_emin()), most_(mpfr_get_emax()) {
    static thread_local const Caches caches;
    mpfr_set_emin(mpfr_get_emin_min());
    mpfr_set_emax(mpfr_get_emax_max());
  }
  FullExponentRange(const FullExponentRange&) = delete;
  FullExponentRange& operator=(const FullExponentRange&) = delete;
  ~FullExponentRange() {
    // A refused allocation may have left a constant half computed.
    if (std::uncaught_exceptions() > 0) mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    mpfr_set_emin(least_);
    mpfr_set_emax(most_);
  }

 private:
  // MPFR keeps constants for each thread, and would lose them when it ends.
  struct Caches {
    ~Caches() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
  };

  mpfr_exp_t least_;
  mpfr_exp_t most_;
};

class BigFloat {
 public:
  explicit BigFloat(mpfr_prec_t bits) { mpfr_init2(&value_, bits); }
  // The nearest float to a real number.
  BigFloat(const Number& value, mpfr_prec_t bits);
  BigFloat(BigFloat&& other) noexcept : value_(other.value_), owns_(std::exchange(other.owns_, false)) {}
  BigFloat& operator=(BigFloat&&) = delete;
  ~BigFloat() {
    if (owns_) mpfr_clear(&value_);
  }

  mpfr_ptr get() { return &value_; }
  [[nodiscard]] mpfr_srcptr get() const { return &value_; }
  friend bool operator==(const BigFloat& a, const BigFloat& b) { return mpfr_equal_p(a.get(), b.get()) != 0; }

 private:
  __mpfr_struct value_{};
  bool owns_ = true;
};

struct ComplexPair {
  Number real;
  Number imaginary;
  friend bool operator==(const ComplexPair&, const ComplexPair&) = default;
};

// Never zero, never an integer that fits a word, never a rational that is an integer, never a pair that is real.
struct Box {
  std::variant<mpz_class, mpq_class, BigFloat, ComplexPair> value;
  mutable std::atomic<std::uint64_t> owners{1};
  std::unique_ptr<Charge> charge{};  // Of a long number that was made under a meter.
};

Number from_integer(mpz_class value);
// The rational must be in lowest terms.
Number from_rational(mpq_class value);
Number from_big_float(BigFloat value);
// Of an exact integer.
mpz_class to_integer(const Number& value);
// The exact value of a real number, a float's too.
mpq_class to_rational(const Number& value);
// A wide float as the exact number that it is. Any other number stays.
inline Number exact_value(const Number& value) { return value.is_wide() ? from_rational(to_rational(value)) : value; }
// The least positive integer that makes both parts of an exact number integers.
mpz_class denominator(const Number& value);
// The greatest integer that is not above a real number.
Number floor_of(const Number& value);
inline bool is_natural(const Number& value) { return value.is_nonnegative() && denominator(value) == 1; }

}  // namespace sumout
