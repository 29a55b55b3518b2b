#include "execute/table_count.hpp"

#include <algorithm>

#include "execute/table_run.hpp"
#include "number/big.hpp"
#include "plan/cost.hpp"

namespace sumout {
namespace {

// A run for each prime repeats every step's set-up, which only wide steps repay.
constexpr double kRowsPerStepForResidues = 128;

}  // namespace

Number count_by_residues(const Formula& formula, const Plan& plan, const Weights& weights, int threads,
                         Budget& budget) {
  const Weights sizes = weights.absolute_floats();
  const Number bound = run_on_tables(formula, plan, sizes, table_settings(formula, sizes), threads, budget).value;
  if (bound.is_zero()) return 0;
  // Positive integer weights only make rows grow. So a row that was rounded would show in a result above 2^53.
  if (!weights.any_negative_or_complex() && bound.magnitude() < 53) return static_cast<std::int64_t>(bound.to_double());

  table::Settings settings;
  settings.rows = table::Settings::Rows::residues;
  mpz_class count = 0;
  mpz_class modulus = 1;
  mpz_class prime = mpz_class(15) << (table::modulus_bits() - 4);
  // One bit covers the bound's own error, and one the sign.
  while (static_cast<std::int64_t>(mpz_sizeinbase(modulus.get_mpz_t(), 2)) <= bound.magnitude() + 2) {
    mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
    mpz_class inverse;
    if (mpz_invert(inverse.get_mpz_t(), modulus.get_mpz_t(), prime.get_mpz_t()) == 0) continue;
    settings.modulus = prime.get_d();
    const mpz_class residue = to_integer(run_on_tables(formula, plan, weights, settings, threads, budget).value);
    mpz_class digit = (residue - count) * inverse;
    mpz_mod(digit.get_mpz_t(), digit.get_mpz_t(), prime.get_mpz_t());
    count += modulus * digit;
    modulus *= prime;
  }
  return from_integer(2 * count > modulus ? mpz_class(count - modulus) : count);
}

Tally count_on_tables(const Formula& formula, const Plan& plan, Arithmetic arithmetic, int threads, Budget& budget) {
  const Weights weights(formula, arithmetic);
  if (arithmetic.is_exact() && !weights.any_complex() &&
      table_cost(plan).rows > kRowsPerStepForResidues * plan.nodes()) {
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
  return {bits < 50 ? 1 : 1 + 2 * bits / table::modulus_bits(), 1};
}

}  // namespace sumout
