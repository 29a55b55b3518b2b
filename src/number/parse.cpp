#include "number/parse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <numeric>
#include <string>

#include "number/big.hpp"

namespace sumout {
namespace {

// Every number of this many digits fits a word, and so does 10 to this power.
constexpr std::int64_t kWordDigits = 18;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool names_no_finite_value(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const auto is = [&](std::string_view name) {
    return std::ranges::equal(text, name, [](char c, char lower) { return (c | 0x20) == lower; });
  };
  return is("nan") || is("inf") || is("infinity");
}

// whole.fraction * 10^exponent
struct Decimal {
  std::string_view whole;
  std::string_view fraction;
  std::int64_t exponent = 0;

  [[nodiscard]] std::int64_t digits() const { return std::ssize(whole) + std::ssize(fraction); }
  // The value is the integer of all the digits, times 10 to this power.
  [[nodiscard]] std::int64_t shift() const { return exponent - std::ssize(fraction); }
};

// Builds the rational in its box: each move of an mpq_class would allocate.
Number word_quotient(std::int64_t numerator, std::int64_t divisor) {
  assert(numerator >= 0 && divisor > 0);
  const std::int64_t common = std::gcd(numerator, divisor);
  if (common == divisor) return numerator / divisor;
  auto* box = new Box{decltype(Box::value)(std::in_place_type<mpq_class>)};
  Number result(box);
  mpq_set_si(std::get<mpq_class>(box->value).get_mpq_t(), numerator / common, divisor / common);
  return result;
}

Number short_value(const Decimal& decimal) {
  assert(decimal.digits() <= kWordDigits && std::abs(decimal.shift()) <= kWordDigits);
  std::int64_t mantissa = 0;
  for (const char digit : decimal.whole) mantissa = 10 * mantissa + (digit - '0');
  for (const char digit : decimal.fraction) mantissa = 10 * mantissa + (digit - '0');
  std::int64_t power = 1;
  for (std::int64_t left = std::abs(decimal.shift()); left > 0; --left) power *= 10;
  return decimal.shift() >= 0 ? Number(mantissa) * power : word_quotient(mantissa, power);
}

Number long_value(const Decimal& decimal) {
  const mpz_class mantissa(std::string(decimal.whole).append(decimal.fraction), 10);
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(decimal.shift()));
  if (decimal.shift() >= 0) return from_integer(mantissa * power);
  mpq_class quotient(mantissa, power);
  quotient.canonicalize();
  return from_rational(std::move(quotient));
}

class NumberParser {
 public:
  explicit NumberParser(std::string_view text) : text_(text), rest_(text) {}

  Number parse() {
    skip_blanks();
    Number first = term(accept_sign());
    if (accept_unit()) return ended(Number::complex(0, std::move(first)));
    skip_blanks();
    if (!rest_.starts_with('+') && !rest_.starts_with('-')) return ended(std::move(first));
    const bool negative = accept_sign();
    skip_blanks();
    Number second = term(negative);
    if (!accept_unit()) refuse();
    return ended(Number::complex(std::move(first), std::move(second)));
  }

 private:
  // A decimal or a quotient of two. In front of the imaginary unit, 1 may be left out.
  Number term(bool negative) {
    Number size = rest_.starts_with('i') || rest_.starts_with('I') ? Number(1) : decimal();
    if (accept('/')) {
      const Number divisor = decimal();
      if (divisor.is_zero()) throw BadNumber("divides by zero");
      size = size / divisor;
    }
    if (negative) return -size;
    return size;
  }

  Number decimal() {
    Decimal parts;
    parts.whole = digits();
    if (accept('.')) parts.fraction = digits();
    if (parts.digits() == 0) refuse();
    digits_read_ += parts.digits();
    if (digits_read_ > kMaxWeightDigits) throw BadNumber(fmt::format("has more than {} digits", kMaxWeightDigits));
    if (accept('e') || accept('E')) parts.exponent = exponent();
    const bool is_short = parts.digits() <= kWordDigits && std::abs(parts.shift()) <= kWordDigits;
    return is_short ? short_value(parts) : long_value(parts);
  }

  std::int64_t exponent() {
    const bool negative = accept_sign();
    const std::string_view written = digits();
    if (written.empty()) refuse();
    std::int64_t size = 0;
    for (const char digit : written) {
      size = 10 * size + (digit - '0');
      if (size > kMaxWeightExponent) {
        throw BadNumber(fmt::format("has an exponent outside -{0}..{0}", kMaxWeightExponent));
      }
    }
    return negative ? -size : size;
  }

  std::string_view digits() {
    const std::string_view run(rest_.begin(), std::ranges::find_if_not(rest_, is_digit));
    rest_.remove_prefix(run.size());
    return run;
  }

  bool accept(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  // Whether it was a minus.
  bool accept_sign() { return !accept('+') && accept('-'); }
  bool accept_unit() { return accept('i') || accept('I'); }
  void skip_blanks() {
    while (rest_.starts_with(' ') || rest_.starts_with('\t')) rest_.remove_prefix(1);
  }

  Number ended(Number value) {
    skip_blanks();
    if (!rest_.empty()) refuse();
    return value;
  }

  [[noreturn]] void refuse() const {
    if (rest_.starts_with(',')) throw BadNumber("has a decimal comma; write a point, and no separators");
    if (names_no_finite_value(text_)) throw BadNumber("is not a finite number");
    throw BadNumber("is not a number; write it like 0.25, 2.5e-1, 1/4 or 0.4+0.2i");
  }

  std::string_view text_;
  std::string_view rest_;
  std::uint64_t digits_read_ = 0;
};

}  // namespace

Number parse_number(std::string_view text) { return NumberParser(text).parse(); }

bool resembles_number(std::string_view word) {
  if (names_no_finite_value(word)) return true;
  const std::size_t first = word.find_first_not_of("+-.");
  // Beyond ASCII there are other digits and signs.
  return first != std::string_view::npos && (is_digit(word[first]) || (word[first] & 0x80) != 0);
}

}  // namespace sumout
