#include "execute/table_count.hpp"

#include <algorithm>

#include "execute/table_run.hpp"
#include "number/big.hpp"
#include "plan/cost.hpp"

namespace sumout {
bool suits_residues(const Plan& plan, const Weights& weights) {
  // A run for each prime repeats every step's set-up, which only wide steps repay.
  constexpr double kLeastRowsPerStep = 128;
  return weights.arithmetic().is_exact() && !weights.any_complex() &&
         table_cost(plan).rows > kLeastRowsPerStep * plan.nodes();
}

std::vector<Number> by_residues(const Formula& formula, const Weights& weights, const TableWork& work) {
  const Weights sizes = weights.absolute_floats();
  std::vector<Number> results = work(sizes, table_settings(formula, sizes));
  const Number bound = *std::max_element(results.begin(), results.end());
  if (bound.is_zero()) return results;
  // Positive integer weights only make rows grow. So a row that was rounded would show in a result above 2^53.
  if (!weights.any_negative_or_complex() && bound.magnitude() < 53) {
    for (Number& result : results) result = static_cast<std::int64_t>(result.to_double());
    return results;
  }

  table::Settings settings;
  settings.rows = table::Settings::Rows::residues;
  std::vector<mpz_class> integers(results.size());
  mpz_class modulus = 1;
  mpz_class prime = mpz_class(15) << (table::modulus_bits() - 4);
  // One bit covers the bound's own error, and one the sign.
  while (static_cast<std::int64_t>(mpz_sizeinbase(modulus.get_mpz_t(), 2)) <= bound.magnitude() + 2) {
    mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
    mpz_class inverse;
    if (mpz_invert(inverse.get_mpz_t(), modulus.get_mpz_t(), prime.get_mpz_t()) == 0) continue;
    settings.modulus = prime.get_d();
    results = work(weights, settings);
    for (std::size_t i = 0; i < results.size(); ++i) {
      mpz_class digit = (to_integer(results[i]) - integers[i]) * inverse;
      mpz_mod(digit.get_mpz_t(), digit.get_mpz_t(), prime.get_mpz_t());
      integers[i] += modulus * digit;
    }
    modulus *= prime;
  }
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i] = from_integer(2 * integers[i] > modulus ? mpz_class(integers[i] - modulus) : integers[i]);
  }
  return results;
}

Number count_by_residues(const Formula& formula, const Plan& plan, const Weights& weights, int threads,
                         Budget& budget) {
  return by_residues(formula, weights, [&](const Weights& in_use, const table::Settings& settings) {
    return std::vector{run_on_tables(formula, plan, in_use, settings, threads, budget).value};
  })[0];
}

Tally count_on_tables(const Formula& formula, const Plan& plan, Arithmetic arithmetic, int threads, Budget& budget) {
  const Weights weights(formula, arithmetic);
  if (suits_residues(plan, weights)) {
    return {weights.unscaled(count_by_residues(formula, plan, weights, threads, budget))};
  }
  Tally tally = run_on_tables(formula, plan, weights, table_settings(formula, weights), threads, budget);
  tally.value = weights.unscaled(tally.value);
  return tally;
}

Surcharge table_surcharge(const Formula& formula, Arithmetic arithmetic) {
  if (std::ranges::any_of(formula.weights, &Number::is_complex)) return {500, 20};
  if (arithmetic.bits > Number::kWideBits) return {300 + arithmetic.bits / 2.0, 16 + arithmetic.bits / 64.0};
  if (arithmetic.bits > Arithmetic::kDouble) return {40, 2};
  if (!arithmetic.is_exact()) return {};
  // The count's length is not known yet. Constraints leave about a quarter of a bit for each variable.
  double bits = formula.variables() / 4.0;
  for (const Number& weight : formula.weights) {
    if (!weight.is_small()) bits += static_cast<double>(mpz_sizeinbase(denominator(weight).get_mpz_t(), 2)) / 2;
  }
  bits += 20.0 * formula.table_rows.size();
  return {bits < 50 ? 1 : 1 + 2 * bits / table::modulus_bits(), 1};
}

}  // namespace sumout
