#include "evaluate/residues.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "evaluate/walk.hpp"
#include "number/big.hpp"
#include "plan/cost.hpp"

namespace sumout {
namespace {

// Whether the user's modulus is small enough for rows of residues, so that one pass gives the count.
bool takes_one_pass(Arithmetic arithmetic, const Budget& budget) {
  return arithmetic.modulus != 0 && arithmetic.modulus >> table::modulus_bits(budget) == 0 && budget.tuning().residues;
}

// The integers are known modulo `modulus`, and now modulo its product with the prime.
void take_residues(std::span<const RoundedCount> residues, const mpz_class& prime, std::span<mpz_class> integers,
                   mpz_class& modulus) {
  assert(residues.size() == integers.size());
  mpz_class inverse;
  mpz_invert(inverse.get_mpz_t(), modulus.get_mpz_t(), prime.get_mpz_t());
  for (std::size_t i = 0; i < residues.size(); ++i) {
    mpz_class digit = (to_integer(residues[i].value) - integers[i]) * inverse;
    mpz_mod(digit.get_mpz_t(), digit.get_mpz_t(), prime.get_mpz_t());
    integers[i] += modulus * digit;
  }
  modulus *= prime;
}

}  // namespace

int passes_that_fit(double bytes, const Budget& budget) {
  constexpr double kRoom = 4;  // For exponents, for rounding blocks up, and for all that is not planned.
  constexpr double kBytesBesideTables = 4 << 20;
  return static_cast<int>(
      std::clamp(static_cast<double>(budget.memory_left()) / (kRoom * bytes + kBytesBesideTables), 1.0, 1e6));
}

std::vector<RoundedCount> in_fastest_rows(const Formula& formula, const Plan& plan, double bytes,
                                          const Weights& weights, const Budget& budget, const TableWork& work) {
  if (takes_one_pass(weights.arithmetic(), budget)) {
    table::Settings settings;
    settings.rows = table::Settings::Rows::residues;
    settings.modulus = static_cast<double>(weights.arithmetic().modulus);
    std::vector<RoundedCount> results = work(weights, settings);
    for (RoundedCount& result : results) result.value = weights.arithmetic().convert(result.value);
    return results;
  }
  // Residues have no order, and so no maximum.
  if (!budget.tuning().residues || !weights.arithmetic().is_exact() || weights.any_complex() ||
      weights.arithmetic().maximum || has_maximised(formula) ||
      table_cost(plan).rows <= budget.tuning().rows_for_residues * plan.nodes())
    return work(weights, table_settings(formula, weights));

  // A pass in floats tells how long the integers are.
  const Weights sizes = weights.absolute_floats();
  std::vector<RoundedCount> results = work(sizes, table_settings(formula, sizes));
  const Number bound = std::ranges::max(results, std::less{}, &RoundedCount::value).value;
  if (bound.is_zero()) return results;
  // Positive integer weights only make rows grow. So a row that was rounded would show in a result above 2^53.
  if (!weights.any_negative_or_complex() && bound.magnitude() < 53) {
    for (RoundedCount& result : results) result = {static_cast<std::int64_t>(result.value.to_double())};
    return results;
  }

  std::vector<mpz_class> primes;
  mpz_class prime = mpz_class(15) << (table::modulus_bits(budget) - 4);
  // One bit covers the bound's own error, and one the sign.
  for (mpz_class all = 1; static_cast<std::int64_t>(mpz_sizeinbase(all.get_mpz_t(), 2)) <= bound.magnitude() + 2;) {
    mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
    if (gcd(all, prime) == 1) all *= primes.emplace_back(prime);
  }
  std::vector<mpz_class> integers(results.size());
  mpz_class modulus = 1;
  const std::size_t at_once =
      std::min(threads_worth(table_cost(plan).ticks * static_cast<double>(primes.size()), budget),
               passes_that_fit(bytes, budget));
  for (std::size_t first = 0; first < primes.size(); first += at_once) {
    std::vector<std::vector<RoundedCount>> residues(std::min(at_once, primes.size() - first));
    budget.arena().for_each(residues.size(), [&](std::size_t index) {
      table::Settings settings;
      settings.rows = table::Settings::Rows::residues;
      settings.modulus = primes[first + index].get_d();
      residues[index] = work(weights, settings);
    });
    for (std::size_t index = 0; index < residues.size(); ++index)
      take_residues(residues[index], primes[first + index], integers, modulus);
    results = std::move(residues.back());
  }
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i].value = from_integer(2 * integers[i] > modulus ? mpz_class(integers[i] - modulus) : integers[i]);
  }
  return results;
}

// Tiny steps spend their time on set-up, whatever the arithmetic.
double ArithmeticCost::ticks_for(const Planned& planned) const {
  const bool is_narrow = planned.cost.rows < 32.0 * planned.plan.nodes();
  return planned.cost.ticks * (is_narrow ? std::min(ticks, 2.0) : ticks);
}

ArithmeticCost arithmetic_cost(const Formula& formula, Arithmetic arithmetic, const Budget& budget) {
  if (std::ranges::any_of(formula.weights, &Number::is_complex)) return {500, 20};
  if (arithmetic.bits > Number::kWideBits) return {300 + arithmetic.bits / 2.0, 16 + arithmetic.bits / 64.0};
  if (arithmetic.bits > Arithmetic::kDouble) return {40, 2};
  if (!arithmetic.is_exact() || takes_one_pass(arithmetic, budget)) return {};
  // The count's length is not known yet. Constraints leave about a quarter of a bit for each variable.
  double bits = formula.variables() / 4.0;
  for (const Number& weight : formula.weights) {
    if (!weight.is_small()) bits += static_cast<double>(mpz_sizeinbase(denominator(weight).get_mpz_t(), 2)) / 2;
    if (!weight.is_zero()) bits += static_cast<double>(std::max<std::int64_t>(weight.magnitude() - 1, 0)) / 2;
  }
  constexpr double kBitsForATable = 20;
  for (const std::span<const Number> rows : formula.table_rows)
    bits +=
        std::ranges::all_of(rows, [](const Number& row) { return row.is_zero() || row.is_one(); }) ? 0 : kBitsForATable;
  return {bits < 50 ? 1 : 1 + 2 * bits / table::modulus_bits(budget), 1};
}

}  // namespace sumout
