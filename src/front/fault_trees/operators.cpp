#include "front/fault_trees/operators.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "front/fault_trees/laws.hpp"
#include "number/big.hpp"

namespace sumout::mef {
namespace {

// `compute(x)` replaces x by its result.
template <class Compute>
Number in_floats(const Number& argument, Compute compute) {
  const FullExponentRange range;
  BigFloat x(argument, kLawBits);
  compute(x.get());
  if (mpfr_number_p(x.get()) == 0) throw NoValue("has no finite real value for its arguments");
  return from_big_float(std::move(x));
}

template <int (*Function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)>
Number function_of(Arguments x) {
  return in_floats(x[0], [](mpfr_ptr value) { Function(value, value, MPFR_RNDN); });
}

Number pi(Arguments /*none*/) {
  return in_floats(0, [](mpfr_ptr value) { mpfr_const_pi(value, MPFR_RNDN); });
}

Number quotient(const Number& a, const Number& b) {
  if (b.is_zero()) throw NoValue("divides by 0");
  return a / b;
}

template <class Combine>
Number folded(Arguments x, Combine combine) {
  // A long product of exact numbers must not grow without end.
  constexpr std::size_t kMostExactBytes = 1000;
  return std::accumulate(x.begin() + 1, x.end(), x[0], [&](const Number& so_far, const Number& next) {
    const Number result = combine(so_far, next);
    return result.boxed_bytes() > kMostExactBytes ? result.rounded(kLawBits) : result;
  });
}

Number total(Arguments x) { return folded(x, std::plus{}); }
Number average(Arguments x) { return total(x) / Number(std::ssize(x)); }
Number truth(bool holds) { return holds ? 1 : 0; }

// With the sign of the dividend.
Number modulo(Arguments x) {
  if (!(x[0] - floor_of(x[0])).is_zero() || !(x[1] - floor_of(x[1])).is_zero()) throw NoValue("needs two integers");
  return x[0] - x[1] * floor_of(absolute(quotient(x[0], x[1]))) * (x[0].sign() * x[1].sign());
}

// Three arguments start with the mean. Two are those of the logarithm's normal distribution.
Number lognormal_mean(Arguments x) { return x.size() == 3 ? x[0] : exponential_of(x[0] + x[1] * x[1] / 2); }

// A lower bound, and then each bin's upper bound and value.
Number histogram_mean(Arguments x) {
  Number sum;
  for (std::size_t upper = 1, lower = 0; upper < x.size(); lower = upper, upper += 2) {
    if (!(x[lower] < x[upper])) throw NoValue("needs rising bounds");
    sum = total(std::array{sum, (x[upper] - x[lower]) * x[upper + 1]});
  }
  return sum / (x[x.size() - 2] - x[0]);
}

constexpr std::size_t kMany = Operator::kMany;
constexpr Operator::Kind kLaw = Operator::Kind::law;
constexpr Operator::Kind kDeviate = Operator::Kind::deviate;

constexpr auto kOperators = std::to_array<Operator>({
    {"neg", 1, 1, [](Arguments x) { return -x[0]; }},
    {"add", 1, kMany, total},
    {"sub", 1, kMany, [](Arguments x) { return folded(x, std::minus{}); }},
    {"mul", 1, kMany, [](Arguments x) { return folded(x, std::multiplies{}); }},
    {"div", 1, kMany, [](Arguments x) { return folded(x, quotient); }},
    {"mod", 2, 2, modulo},
    {"pow", 2, 2, [](Arguments x) { return power_of(x[0], x[1]); }},
    {"abs", 1, 1, [](Arguments x) { return absolute(x[0]); }},
    {"floor", 1, 1, [](Arguments x) { return floor_of(x[0]); }},
    {"ceil", 1, 1, [](Arguments x) { return -floor_of(-x[0]); }},
    {"min", 1, kMany, [](Arguments x) { return *std::min_element(x.begin(), x.end()); }},
    {"max", 1, kMany, [](Arguments x) { return *std::max_element(x.begin(), x.end()); }},
    {"mean", 1, kMany, average},
    {"pi", 0, 0, pi},
    {"sqrt", 1, 1, function_of<mpfr_sqrt>},
    {"exp", 1, 1, function_of<mpfr_exp>},
    {"log", 1, 1, function_of<mpfr_log>},
    {"log10", 1, 1, function_of<mpfr_log10>},
    {"sin", 1, 1, function_of<mpfr_sin>},
    {"cos", 1, 1, function_of<mpfr_cos>},
    {"tan", 1, 1, function_of<mpfr_tan>},
    {"asin", 1, 1, function_of<mpfr_asin>},
    {"acos", 1, 1, function_of<mpfr_acos>},
    {"atan", 1, 1, function_of<mpfr_atan>},
    {"sinh", 1, 1, function_of<mpfr_sinh>},
    {"cosh", 1, 1, function_of<mpfr_cosh>},
    {"tanh", 1, 1, function_of<mpfr_tanh>},
    {"not", 1, 1, [](Arguments x) { return truth(x[0].is_zero()); }},
    {"and", 1, kMany, [](Arguments x) { return truth(std::ranges::none_of(x, &Number::is_zero)); }},
    {"or", 1, kMany, [](Arguments x) { return truth(!std::ranges::all_of(x, &Number::is_zero)); }},
    {"eq", 2, 2, [](Arguments x) { return truth((x[0] - x[1]).is_zero()); }},
    {"df", 2, 2, [](Arguments x) { return truth(!(x[0] - x[1]).is_zero()); }},
    {"lt", 2, 2, [](Arguments x) { return truth(x[0] < x[1]); }},
    {"gt", 2, 2, [](Arguments x) { return truth(x[1] < x[0]); }},
    {"leq", 2, 2, [](Arguments x) { return truth(!(x[1] < x[0])); }},
    {"geq", 2, 2, [](Arguments x) { return truth(!(x[0] < x[1])); }},
    {"ite", 3, 3, [](Arguments x) { return x[x[0].is_zero() ? 2 : 1]; }},
    {"exponential", 2, 2, exponential_law, kLaw},
    {"glm", 4, 4, general_life_law, kLaw},
    {"weibull", 4, 4, weibull_law, kLaw},
    {"periodic-test", 4, 11, periodic_test_law, kLaw},
    {"uniform-deviate", 2, 2, average, kDeviate},
    {"normal-deviate", 2, 2, [](Arguments x) { return x[0]; }, kDeviate},
    {"lognormal-deviate", 2, 3, lognormal_mean, kDeviate},
    {"gamma-deviate", 2, 2, [](Arguments x) { return folded(x, std::multiplies{}); }, kDeviate},
    {"beta-deviate", 2, 2, [](Arguments x) { return quotient(x[0], x[0] + x[1]); }, kDeviate},
    {"histogram", 3, kMany, histogram_mean, kDeviate},
});

}  // namespace

const Operator* operator_named(std::string_view name) {
  const auto* found = std::ranges::find(kOperators, name, &Operator::name);
  return found != kOperators.end() ? found : nullptr;
}

Number exponential_of(const Number& x) { return function_of<mpfr_exp>({&x, 1}); }

Number power_of(const Number& base, const Number& exponent) {
  return in_floats(base,
                   [&](mpfr_ptr value) { mpfr_pow(value, value, BigFloat(exponent, kLawBits).get(), MPFR_RNDN); });
}

}  // namespace sumout::mef
