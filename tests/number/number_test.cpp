#include "number/number.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

#include "number/big.hpp"

namespace sumout::number_test {
namespace {

constexpr int kRounds = 4000;
constexpr int kWide = Number::kWideBits;

mpq_class power_of_two(std::int64_t exponent) {
  mpq_class power = 1;
  return exponent >= 0 ? power <<= exponent : power >>= -exponent;
}

// Whether a float errs by less than 2^-bits of `size`.
bool is_close(const Number& found, const mpq_class& exact, const mpq_class& size, int bits) {
  const mpq_class error = abs(to_rational(found) - exact);
  return error == 0 || error < abs(size) * power_of_two(-bits);
}

// Favours the edges: zero, powers of two and their neighbours, and the ends of a word.
class Numbers : public ::testing::Test {
 protected:
  int below(int bound) { return static_cast<int>(random_() % bound); }

  mpz_class integer(int most_bits) {
    const int bits = below(3) == 0 ? std::min(most_bits, 62 + below(3)) : below(most_bits + 1);
    mpz_class size = mpz_class(1) << bits;
    if (below(2) == 0) {
      size += below(3) - 1;
    } else {
      size = (mpz_class(random_()) << 128 | mpz_class(random_()) << 64 | random_()) % size;
    }
    return below(2) == 0 ? size : mpz_class(-size);
  }

  mpq_class rational() {
    mpq_class value(integer(130), below(2) == 0 ? mpz_class(1) : mpz_class(abs(integer(130)) + 1));
    value.canonicalize();
    return value;
  }

  Number wide() {
    const mpz_class mantissa = integer(63) % (mpz_class(1) << 63);
    return Number::wide(mantissa.get_si(), below(2) == 0 ? below(3) : below(140) - 70);
  }

 private:
  std::mt19937_64 random_{1};
};

TEST_F(Numbers, ExactArithmeticAgreesWithRationals) {
  for (int round = 0; round < kRounds; ++round) {
    const mpq_class x = rational();
    const mpq_class y = rational();
    const Number a = from_rational(x);
    const Number b = from_rational(y);
    SCOPED_TRACE(x.get_str() + " and " + y.get_str());
    ASSERT_EQ(to_rational(a), x);
    ASSERT_EQ(a + b, from_rational(x + y));
    ASSERT_EQ(a - b, from_rational(x - y));
    ASSERT_EQ(a * b, from_rational(x * y));
    ASSERT_TRUE(y == 0 || a / b == from_rational(x / y));
    ASSERT_EQ(a < b, x < y);
    ASSERT_EQ(a.sign(), sgn(x));
    ASSERT_EQ(absolute(a), from_rational(abs(x)));
    ASSERT_EQ(denominator(a), x.get_den());
    ASSERT_EQ((a + b - b).hash(), a.hash());
  }
}

TEST_F(Numbers, ComplexArithmeticAgreesWithRationals) {
  const auto pair = [](const mpq_class& real, const mpq_class& imaginary) {
    return Number::complex(from_rational(real), from_rational(imaginary));
  };
  for (int round = 0; round < kRounds / 4; ++round) {
    const mpq_class a = rational();
    const mpq_class b = rational();
    const mpq_class c = rational();
    const mpq_class d = rational();
    ASSERT_EQ(pair(a, b) * pair(c, d), pair(a * c - b * d, a * d + b * c));
    ASSERT_EQ(pair(a, b) - pair(c, d), pair(a - c, b - d));
    ASSERT_EQ(pair(a, b) * pair(a, -b), from_rational(a * a + b * b));
    ASSERT_EQ(pair(a, b) / 3, pair(a / 3, b / 3));
  }
}

TEST_F(Numbers, WideFloatsKeepToTheirStatedError) {
  for (int round = 0; round < 5 * kRounds; ++round) {
    const Number a = wide();
    const Number b = wide();
    const mpq_class x = to_rational(a);
    const mpq_class y = to_rational(b);
    SCOPED_TRACE(x.get_str() + " and " + y.get_str());
    ASSERT_TRUE(is_close(a * b, x * y, x * y, kWide));
    ASSERT_TRUE(is_close(a + b, x + y, abs(x) + abs(y), kWide));
    ASSERT_TRUE(y == 0 || is_close(a / b, x / y, x / y, kWide));
    ASSERT_EQ(a < b, x < y);
    ASSERT_TRUE((a + -a).is_zero());
    // One form for each value, which hashing relies on.
    for (const Number& result : {a * b, a + b}) ASSERT_EQ(result, Number::wide(result.word(), result.wide_exponent()));
  }
}

TEST_F(Numbers, AnExactOperandCostsOneMoreRounding) {
  for (int round = 0; round < kRounds; ++round) {
    const Number a = wide();
    const mpq_class x = to_rational(a);
    const mpq_class y = rational();
    ASSERT_TRUE(is_close(a * from_rational(y), x * y, x * y, kWide - 1));
    ASSERT_TRUE(is_close(a + from_rational(y), x + y, abs(x) + abs(y), kWide - 1));
  }
}

TEST_F(Numbers, RoundingAndBigFloatsKeepTheirPrecision) {
  for (int round = 0; round < kRounds; ++round) {
    const mpq_class exact = rational();
    for (const int bits : {53, kWide, 63, 64, 200}) {
      ASSERT_TRUE(is_close(from_rational(exact).rounded(bits), exact, exact, bits)) << exact << " to " << bits;
    }
    const Number a = from_rational(exact).rounded(200);
    const Number b = wide();
    const mpq_class x = to_rational(a);
    const mpq_class y = to_rational(b);
    ASSERT_TRUE(is_close(a * b, x * y, x * y, 200));
    ASSERT_TRUE(is_close(a - b, x - y, x - y, 200));
    ASSERT_TRUE(is_close(a.rounded(kWide), x, x, kWide));
  }
}

TEST_F(Numbers, MagnitudeBracketsTheValue) {
  for (int round = 0; round < kRounds; ++round) {
    const Number exact = from_rational(rational());
    if (exact.is_zero()) continue;
    for (const Number& number : {exact, exact.rounded(kWide), exact.rounded(100)}) {
      const mpq_class size = abs(to_rational(number));
      ASSERT_LT(size, power_of_two(number.magnitude()));
      ASSERT_GE(size, power_of_two(number.magnitude() - (denominator(number) == 1 ? 1 : 2)));
    }
  }
}

TEST_F(Numbers, DoublesConvertExactly) {
  using Limits = std::numeric_limits<double>;
  for (const double value : {0.0, -0.0, 1.0, -0.1, Limits::max(), Limits::min(), Limits::denorm_min(), -3e-310}) {
    EXPECT_EQ(to_rational(Number::from_double(value)), mpq_class(value));
    EXPECT_EQ(Number::from_double(value, 5000).to_double(5000), value);
  }
  EXPECT_TRUE(Number::from_double(1).is_one());
  EXPECT_EQ(Number::wide(1, -5000).to_double(), 0);
  EXPECT_TRUE(std::isinf(Number::wide(1, 5000).to_double()));
}

TEST_F(Numbers, ExponentsReachBeyondThoseOfMpfrByDefault) {
  const Number huge = Number::wide(3, std::int64_t{1} << 40);
  const Number tiny = Number::wide(1, -(std::int64_t{1} << 40));
  EXPECT_EQ(huge * tiny, Number::wide(3, 0));
  EXPECT_EQ(huge + tiny, huge);
  EXPECT_EQ((huge.rounded(100) * tiny.rounded(100)).rounded(kWide), Number::wide(3, 0));
  EXPECT_EQ(huge / tiny * tiny, huge);
}

TEST_F(Numbers, ProductMultipliesAllItsFactors) {
  Product<Number> product;
  mpq_class expected = 1;
  for (int i = 1; i < 70; ++i) {
    ASSERT_EQ(product.value(), from_rational(expected));
    const mpq_class factor = i % 5 == 0 ? mpq_class(1) : mpq_class(abs(rational()) + 1);
    product.multiply(from_rational(factor));
    expected *= factor;
  }
}

}  // namespace
}  // namespace sumout::number_test
