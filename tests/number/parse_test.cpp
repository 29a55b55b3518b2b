#include "number/parse.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "number/big.hpp"

namespace sumout::parse_test {
namespace {

using ::testing::HasSubstr;

Number ratio(int numerator, int divisor) { return Number(numerator) / divisor; }

std::string refusal(const std::string& text) {
  try {
    parse_number(text);
  } catch (const BadNumber& error) {
    return error.what();
  }
  return "no error";
}

TEST(ParseNumber, ReadsEveryRealForm) {
  for (const char* text :
       {"0.25", ".25", "+0.250", "2.5e-1", "25E-02", "0.0025e+2", "1/4", "010/40", "0.5/2", " .25 "}) {
    EXPECT_EQ(parse_number(text), ratio(1, 4)) << text;
  }
  EXPECT_EQ(parse_number("-3/4"), ratio(-3, 4));
  EXPECT_EQ(parse_number("3."), 3);
  EXPECT_EQ(parse_number("-0.0"), 0);
}

TEST(ParseNumber, ReadsComplexForms) {
  EXPECT_EQ(parse_number("0.4+0.2i"), Number::complex(ratio(2, 5), ratio(1, 5)));
  EXPECT_EQ(parse_number("-1e-1-1e+1i"), Number::complex(ratio(-1, 10), -10));
  EXPECT_EQ(parse_number("1/2 - 3/4i"), Number::complex(ratio(1, 2), ratio(-3, 4)));
  EXPECT_EQ(parse_number("-i"), Number::complex(0, -1));
  EXPECT_EQ(parse_number("2+0i"), 2);
}

TEST(ParseNumber, AgreesWithRationalsAroundTheSizeOfAWord) {
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string digits(1 + random() % 22, '9');
    for (char& digit : digits) digit = round % 8 == 0 ? '9' : static_cast<char>('0' + random() % 10);
    const std::size_t point = random() % (digits.size() + 1);
    const int exponent = static_cast<int>(random() % 51) - 25;
    mpq_class expected(digits, 10);
    for (std::size_t i = point; i < digits.size(); ++i) expected /= 10;
    for (int i = 0; i < exponent; ++i) expected *= 10;
    for (int i = 0; i > exponent; --i) expected /= 10;
    const std::string text = fmt::format("{}.{}e{}", digits.substr(0, point), digits.substr(point), exponent);
    ASSERT_EQ(parse_number(text), from_rational(expected)) << text;
  }
}

TEST(ParseNumber, NamesTheCause) {
  for (const char* text :
       {"", "-", ".", "e5", "1e", "1e+", "0.2.5", "1/", "1/-2", "1/2/3", "--1", "1+2", "1i+2", "1 2", "0x10", "2ii"}) {
    EXPECT_THAT(refusal(text), HasSubstr("is not a number")) << text;
  }
  for (const char* text : {"nan", "NaN", "-inf", "Infinity"}) EXPECT_THAT(refusal(text), HasSubstr("finite")) << text;
  EXPECT_THAT(refusal("0,25"), HasSubstr("decimal comma"));
  EXPECT_THAT(refusal("1/0.0"), HasSubstr("divides by zero"));
}

TEST(ParseNumber, KeepsToItsLimits) {
  EXPECT_EQ(parse_number("1e100000") * parse_number("1e-100000"), 1);
  EXPECT_EQ(parse_number(std::string(100000, '9')) + 1, parse_number("1e100000"));
  EXPECT_THAT(refusal("1e-100001"), HasSubstr("exponent"));
  EXPECT_THAT(refusal("1e99999999999999999999999"), HasSubstr("exponent"));
  EXPECT_THAT(refusal(std::string(100000, '9') + "/7"), HasSubstr("digits"));
}

}  // namespace
}  // namespace sumout::parse_test
