#include "formula/linear.hpp"

#include <algorithm>

#include "number/big.hpp"

namespace sumout {
namespace {

using Summand = std::pair<Lit, Number>;

// With one term for each variable, and only positive coefficients.
std::vector<Summand> merged_terms(Linear& linear) {
  std::vector<Summand> given;
  for (std::size_t i = 0; i < linear.coefficients.size(); ++i)
    given.emplace_back(linear.literals[i], std::move(linear.coefficients[i]));
  std::ranges::sort(given, {}, &Summand::first);
  std::vector<Summand> terms;
  for (auto term = given.begin(); term != given.end();) {
    const Var var = term->first.var();
    std::array<Number, 2> addends;
    for (; term != given.end() && term->first.var() == var; ++term) addends[term->first.state()] += term->second;
    const Lit lit = Lit::of(var, addends[0] < addends[1]);
    linear.shift(addends[(~lit).state()]);
    if (addends[0] != addends[1]) terms.emplace_back(lit, addends[lit.state()] - addends[(~lit).state()]);
  }
  return terms;
}

// The range shrinks to the multiples that it holds.
void divide_by_common_factor(Linear& linear) {
  mpz_class factor = 0;
  for (const Number& coefficient : linear.coefficients) {
    factor = mpz_class(gcd(factor, to_integer(coefficient)));
    if (factor == 1) return;
  }
  if (factor == 0) return;
  const auto floor = [&](const Number& number) {
    mpz_class quotient;
    mpz_fdiv_q(quotient.get_mpz_t(), to_integer(number).get_mpz_t(), factor.get_mpz_t());
    return from_integer(std::move(quotient));
  };
  for (Number& coefficient : linear.coefficients) coefficient = floor(coefficient);
  linear.least = -floor(-linear.least);
  linear.most = floor(linear.most);
}

// The same constraint, on the sum of the terms that are false.
Linear mirrored(Linear linear) {
  for (std::size_t i = 0; i < linear.coefficients.size(); ++i) linear.literals[i] = ~linear.literals[i];
  const Number total = linear.total();
  linear.least = total - std::exchange(linear.most, total - linear.least);
  return linear;
}

// Each clause is a least set of terms that cannot all be false if the sum is to reach `least`. False once the clauses
// have more than so many literals.
bool add_prime_implicates(const Linear& normal, const Number& least, std::span<const Lit> unless,
                          std::size_t most_literals, Lists<Lit>& clauses) {
  const std::vector<Number>& coefficients = normal.coefficients;
  std::vector<Number> from(coefficients.size() + 1);
  for (std::size_t i = coefficients.size(); i-- > 0;) from[i] = from[i + 1] + coefficients[i];
  Number slack = from[0] - least;
  std::vector<std::size_t> chosen;
  for (std::size_t next = 0;; ++next) {
    if (slack.sign() >= 0 && slack < from[next]) {
      slack += -coefficients[chosen.emplace_back(next)];
      continue;
    }
    if (slack.sign() < 0) {
      for (const std::size_t term : chosen) clauses.push(normal.literals[term]);
      clauses.add(unless);
    }
    if (clauses.items().size() > most_literals) return false;
    if (chosen.empty()) return true;
    next = chosen.back();
    slack += coefficients[next];
    chosen.pop_back();
  }
}

// One clause for each assignment that breaks it.
void add_failing_rows(const Linear& linear, Lists<Lit>& clauses) {
  for (std::uint32_t row = 0; row >> linear.literals.size() == 0; ++row) {
    const auto is_true = [&](std::size_t place) { return (row >> place & 1) != 0; };
    Number sum;
    for (std::size_t i = 0; i < linear.coefficients.size(); ++i) sum += is_true(i) ? linear.coefficients[i] : 0;
    const bool is_inside =
        linear.is_reified() ? is_true(linear.coefficients.size()) : linear.sense == Linear::Sense::inside;
    if (linear.has_inside(sum) == is_inside) continue;
    for (std::size_t i = 0; i < linear.literals.size(); ++i) clauses.push(linear.literals[i] ^ is_true(i));
    clauses.close();
  }
}

}  // namespace

Linear Linear::at_least(std::span<const Lit> literals, std::int64_t count) {
  return {{literals.begin(), literals.end()}, std::vector<Number>(literals.size(), 1), count, std::ssize(literals)};
}

void Linear::add_term(Var var, std::span<const Number> addends) {
  assert(sense != Sense::reified && !addends.empty());
  if (addends.size() > 1) literals.push_back(Lit::of(var));
  for (const Number& addend : addends.subspan(1)) coefficients.push_back(addend - addends[0]);
  shift(addends[0]);
}

// No sum is larger in size than all coefficients together.
void Linear::compare(Comparison comparison, Number bound) {
  using enum Comparison;
  assert(least == most && sense == Sense::inside);
  bound += least;
  Number reach = absolute(bound) + 1;
  for (const Number& coefficient : coefficients) reach += absolute(coefficient);
  least = comparison == less || comparison == at_most ? -reach : comparison == greater ? bound + 1 : bound;
  most = comparison == greater || comparison == at_least ? reach : comparison == less ? bound - 1 : bound;
  sense = comparison == unequal ? Sense::outside : Sense::inside;
}

std::optional<Comparison> comparison_named(std::string_view mark) {
  using enum Comparison;
  static constexpr std::array<std::pair<std::string_view, Comparison>, 10> kMarks{{{"<", less},
                                                                                   {"<=", at_most},
                                                                                   {"≤", at_most},
                                                                                   {"=", equal},
                                                                                   {"==", equal},
                                                                                   {"!=", unequal},
                                                                                   {"≠", unequal},
                                                                                   {">=", at_least},
                                                                                   {"≥", at_least},
                                                                                   {">", greater}}};
  const auto* found = std::ranges::find(kMarks, mark, [](const auto& each) { return each.first; });
  return found != kMarks.end() ? std::optional(found->second) : std::nullopt;
}

Number Linear::total() const { return std::accumulate(coefficients.begin(), coefficients.end(), Number()); }

Linear normal_form(Linear linear) {
  assert(linear.coefficients.size() == linear.terms().size());
  std::vector<Summand> terms = merged_terms(linear);
  std::ranges::stable_sort(terms, [](const Summand& a, const Summand& b) { return b.second < a.second; });
  linear.literals.erase(linear.literals.begin(), linear.literals.begin() + std::ssize(linear.coefficients));
  linear.literals.insert(linear.literals.begin(), terms.size(), {});
  linear.coefficients.resize(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i)
    std::tie(linear.literals[i], linear.coefficients[i]) = std::move(terms[i]);
  divide_by_common_factor(linear);
  const Number total = linear.total();
  linear.least = std::max(linear.least, Number(0));
  linear.most = std::min(linear.most, total);
  if (linear.most < linear.least || (linear.least.is_zero() && linear.most == total)) {
    return {{linear.literals.begin() + std::ssize(terms), linear.literals.end()},
            {},
            linear.most < linear.least ? 1 : 0,
            0,
            linear.sense};
  }
  if (linear.least.is_zero()) linear = mirrored(std::move(linear));
  if (linear.most != total) return linear;
  if (linear.sense == Linear::Sense::outside) {
    linear.most = std::exchange(linear.least, 0) - 1;
    linear.sense = Linear::Sense::inside;
    linear = mirrored(std::move(linear));
  }
  // A term that is enough alone need not be larger than that.
  for (Number& coefficient : linear.coefficients) coefficient = std::min(coefficient, linear.least);
  linear.most = linear.total();
  divide_by_common_factor(linear);
  return linear;
}

bool add_as_few_clauses(const Linear& normal, Lists<Lit>& clauses) {
  constexpr std::size_t kLiteralsForATerm = 4;
  constexpr std::size_t kFurtherLiterals = 8;
  constexpr std::size_t kMostInRows = 3;
  const std::size_t most = kLiteralsForATerm * normal.literals.size() + kFurtherLiterals;
  const Linear mirror = mirrored(normal);
  const Number total = normal.total();
  Lists<Lit> lower;
  Lists<Lit> upper;
  bool are_few = false;
  if (normal.sense == Linear::Sense::inside) {
    are_few = add_prime_implicates(normal, normal.least, {}, most, lower) &&
              add_prime_implicates(mirror, mirror.least, {}, most, upper);
  } else if (normal.is_reified() && normal.most == total) {
    are_few = add_prime_implicates(normal, normal.least, std::array{~normal.condition()}, most, lower) &&
              add_prime_implicates(mirror, mirror.most + 1, std::array{normal.condition()}, most, upper);
  }
  if (are_few) {
    clauses.append(lower);
    clauses.append(upper);
  } else if (normal.literals.size() <= kMostInRows) {
    add_failing_rows(normal, clauses);
  }
  return are_few || normal.literals.size() <= kMostInRows;
}

std::vector<Lit> exclusive_literals(const Linear& normal) {
  const std::int64_t terms = std::ssize(normal.coefficients);
  if (normal.sense != Linear::Sense::inside || terms < 2 || normal.coefficients[0] != 1) return {};
  if (normal.most == 1) return normal.literals;
  return normal.least == terms - 1 ? mirrored(normal).literals : std::vector<Lit>();
}

}  // namespace sumout
