// How a table's rows pass between doubles and Numbers.
#include <algorithm>
#include <cassert>
#include <cmath>

#include "number/big.hpp"
#include "table/tables.hpp"

namespace sumout::table {
namespace {

double residue(const Number& integer, double modulus) {
  const auto prime = static_cast<std::int64_t>(modulus);
  if (integer.is_small()) return static_cast<double>(integer.word() % prime);
  return static_cast<double>(mpz_fdiv_ui(to_integer(integer).get_mpz_t(), prime));
}

bool is_too_long_for_a_double(const Number& row) {
  return row.is_wide() ? (row.word() & 1023) != 0 : row.magnitude() > 53;
}

void measure(Table& table) {
  double least = HUGE_VAL;
  double most = 0;
  for (const double row : std::span(table.doubles.data(), table.doubles.size())) {
    const double size = std::abs(row);
    least = std::min(least, size == 0 ? HUGE_VAL : size);
    most = std::max(most, size);
  }
  table.least = most == 0 ? 1 : least;
  table.most = most == 0 ? 1 : most;
}

}  // namespace

Table Tables::from_numbers(std::vector<Var> vars, std::span<const Number> rows, Roundings roundings) {
  assert(static_cast<double>(rows.size()) == rows_over(vars));
  Table table;
  table.vars = std::move(vars);
  table.roundings = roundings;
  const bool keeps_numbers = settings_.rows == Settings::Rows::numbers || settings_.least_rows_for_doubles != 0;
  if (keeps_numbers || !narrow(table, rows)) table.numbers.assign(rows.begin(), rows.end());
  return table;
}

Number Tables::row(const Table& table, std::size_t index) const {
  assert(index < table.size());
  if (!table.has_doubles()) return table.numbers[index];
  const double value = table.doubles.data()[index];
  if (table.is_split() && value != 0)
    return Number::from_double(value, table.exponent + static_cast<std::int64_t>(table.exponents.data()[index]));
  if (settings_.rows == Settings::Rows::floats) return Number::from_double(value, table.exponent);
  return static_cast<std::int64_t>(value);
}

RoundedCount Tables::value(const Table& table, std::span<const State> states) const {
  std::size_t index = 0;
  for (std::size_t axis = table.vars.size(); axis-- > 0;)
    index = index * size_of(table.vars[axis]) + states[table.vars[axis]];
  return {row(table, index), table.roundings};
}

// Along a narrow plan, rows grow with every step, but where the constraints are tight they differ only by short ratios.
// Without the common factor they fit in doubles again. A search for it costs as much as a step for each word of a row.
Number Tables::take_common_factor(Table& table) {
  if (settings_.rows != Settings::Rows::integers || table.has_doubles()) return 1;
  const auto first = std::ranges::find_if_not(table.numbers, &Number::is_zero);
  if (first == table.numbers.end() || 64 * static_cast<std::int64_t>(++steps_without_factor_) < first->magnitude())
    return 1;
  steps_without_factor_ = 0;
  mpz_class factor = 0;
  for (const Number& row : table.numbers) {
    if (!row.is_zero()) factor = gcd(factor, to_integer(row));
    if (factor == 1) return 1;
  }
  for (Number& row : table.numbers) {
    if (row.is_zero()) continue;
    mpz_class quotient = to_integer(row);
    mpz_divexact(quotient.get_mpz_t(), quotient.get_mpz_t(), factor.get_mpz_t());
    row = from_integer(std::move(quotient));
  }
  return from_integer(std::move(factor));
}

// Returns the operand itself, or if other steps share it, a copy that takes its place.
Table& Tables::changeable(Table*& operand) {
  if (!operand->shared) return *operand;
  Table& copy = copies_.emplace_back();
  copy.vars = operand->vars;
  if (operand->has_doubles()) {
    copy.doubles = Rows(pool_, operand->size());
    std::copy_n(operand->doubles.data(), operand->size(), copy.doubles.data());
  } else {
    pool_.reserve(copy.numbers_memory.emplace(pool_.budget()), operand->size() * sizeof(Number));
    copy.numbers = operand->numbers;
  }
  if (operand->is_split()) {
    copy.exponents = Rows(pool_, operand->size());
    std::copy_n(operand->exponents.data(), operand->size(), copy.exponents.data());
  }
  copy.most_exponent = operand->most_exponent;
  copy.exponent = operand->exponent;
  copy.least = operand->least;
  copy.most = operand->most;
  copy.roundings = operand->roundings;
  operand = &copy;
  return copy;
}

// Gives the table these rows as doubles, if they can be.
bool Tables::narrow(Table& table, std::span<const Number> rows) {
  const bool modular = settings_.rows == Settings::Rows::residues;
  std::int64_t lowest = INT64_MAX;
  std::int64_t highest = INT64_MIN;
  bool rounds = false;
  for (const Number& row : rows) {
    if (modular || row.is_zero()) continue;
    if (row.is_boxed()) return false;
    lowest = std::min(lowest, row.magnitude());
    highest = std::max(highest, row.magnitude());
    rounds = rounds || is_too_long_for_a_double(row);
  }
  std::int64_t exponent = 0;
  if (lowest <= highest) {
    if (settings_.rows == Settings::Rows::integers ? rounds : highest - lowest > 800) return false;
    if (settings_.rows == Settings::Rows::floats) exponent = highest - 1;
  }
  table.doubles = Rows(pool_, rows.size());
  std::ranges::transform(rows, table.doubles.data(), [&](const Number& row) {
    return modular ? residue(row, settings_.modulus) : row.to_double(exponent);
  });
  table.exponent = exponent;
  if (rounds) table.roundings += Roundings::of_conversion(true);
  table.numbers = std::vector<Number>();
  table.numbers_memory.reset();
  measure(table);
  return true;
}

// Gives each row its own exponent, if the rows can be doubles.
bool Tables::split(Table& table) {
  assert(settings_.rows == Settings::Rows::floats && !table.shared && !table.is_split());
  constexpr std::int64_t kMostMagnitude = std::int64_t{1} << 50;
  const auto is_unfit = [](const Number& row) {
    return row.is_boxed() || (!row.is_zero() && std::abs(row.magnitude()) > kMostMagnitude);
  };
  if (std::ranges::any_of(table.numbers, is_unfit)) return false;
  const std::size_t size = table.size();
  table.exponents = Rows(pool_, size);
  table.most_exponent = kMostExponentOfADouble;
  std::fill_n(table.exponents.data(), size, 0.0);
  if (!table.has_doubles()) {
    table.doubles = Rows(pool_, size);
    for (std::size_t index = 0; index < size; ++index) {
      const Number& row = table.numbers[index];
      const std::int64_t magnitude = row.is_zero() ? 0 : row.magnitude();
      table.doubles.data()[index] = row.to_double(magnitude);
      table.exponents.data()[index] = static_cast<double>(magnitude);
      table.most_exponent = std::max(table.most_exponent, static_cast<double>(std::abs(magnitude) + 1));
    }
    table.exponent = 0;
    if (std::ranges::any_of(table.numbers, is_too_long_for_a_double)) table.roundings += Roundings::of_conversion(true);
    table.numbers = std::vector<Number>();
    table.numbers_memory.reset();
  }
  normalise(table.split_rows(), size, pool_.budget());
  return true;
}

// Gives the rows one exponent again, if their range leaves room for a few more steps on plain doubles. A range that is
// too wide mostly shows in the first rows.
void Tables::try_to_unsplit(Table& table) {
  constexpr double kWidestRange = 400;
  const auto [mantissas, exponents] = table.split_rows();
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (mantissas[index] == 0) continue;
    lowest = std::min(lowest, exponents[index]);
    highest = std::max(highest, exponents[index]);
    if (highest - lowest > kWidestRange) return;
  }
  const double middle = lowest <= highest ? std::floor((lowest + highest) / 2) : 0;
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (mantissas[index] != 0)
      mantissas[index] = std::ldexp(mantissas[index], static_cast<int>(exponents[index] - middle));
  }
  table.exponent += static_cast<std::int64_t>(middle);
  table.exponents = Rows();
  measure(table);
}

void Tables::widen(Table& table) {
  assert(table.has_doubles() && !table.shared);
  pool_.reserve(table.numbers_memory.emplace(pool_.budget()), table.size() * sizeof(Number));
  std::vector<Number> numbers(table.size());
  for (std::size_t index = 0; index < numbers.size(); ++index) numbers[index] = row(table, index);
  table.numbers = std::move(numbers);
  table.doubles = Rows();
  table.exponents = Rows();
}

// Replaces the bounds, which drift apart from step to step, by the true ones, and centres floats on 1.
void Tables::tighten(Table& table) const {
  assert(table.has_doubles() && !table.is_split() && !table.shared);
  measure(table);
  if (settings_.rows != Settings::Rows::floats) return;
  const int shift = (std::ilogb(table.least) + std::ilogb(table.most)) / 2;
  if (std::abs(shift) < 16) return;
  const double scale = std::ldexp(1.0, -shift);
  for (double& row : std::span(table.doubles.data(), table.doubles.size())) row *= scale;
  table.least *= scale;
  table.most *= scale;
  table.exponent += shift;
}

}  // namespace sumout::table
