#include "query/setup.hpp"

#include <algorithm>

#include "control/option_table.hpp"
#include "formula/footprint.hpp"
#include "number/big.hpp"
#include "schedule/addmc.hpp"
#include "sumout/error.hpp"

namespace sumout {

void check_options(const Options& options) {
  if (options.threads < 0) throw UsageError("the number of threads cannot be negative");
  if (!(options.timeout >= 0)) throw UsageError("the time limit cannot be negative");
  if (options.digits < 1 || options.digits > kMostDigits)
    throw UsageError(fmt::format("the number of digits must be from 1 to {}", kMostDigits));
  if (!asks_for_addmc(options)) return;
  if (options.engine != Engine::automatic && options.engine != Engine::diagram) {
    throw UsageError("ADDMC's method (a clustering or an order was given) runs on the diagram engine only");
  }
  if (!options.plan.empty()) throw UsageError("ADDMC's method (a clustering or an order was given) makes its own plan");
}

void check_query_options(const Options& options) {
  check_options(options);
  if (options.verify || !options.checkpoint.empty())
    throw UsageError("only a plain count can be verified or have a checkpoint");
}

bool has_complex_weight(const Formula& formula) {
  return !all_weights(formula, [](const Number& weight) { return !weight.is_complex(); });
}

Formula with_absolute_weights(Formula formula) {
  for (Number& weight : formula.weights) weight = absolute(weight);
  for (Number& factor : formula.scale) factor = absolute(factor);
  return formula;
}

Restriction restricted(const ProblemAccess::Data& network, const std::vector<bool>& needed, const Options& options,
                       Budget& budget) {
  if (!options.plan.empty())
    throw UsageError("a network is planned after its evidence is applied, so it takes no plan file");
  budget.reserve_for_problem(standing_bytes(network));
  return restrict_network(network, needed, budget);
}

Formula formula_of(const Problem& problem, const Options& options, Budget& budget) {
  const ProblemAccess::Data& data = ProblemAccess::data(problem);
  if (problem.is_network()) return restricted(data, needed_for_evidence(data), options, budget).formula;
  budget.reserve_for_problem(standing_bytes(data));
  Formula formula = data.formula;
  for (std::uint32_t code = 0; code < formula.weights.size(); ++code) {
    if (formula.is_hidden(Lit{code}.var())) formula.weights[code] = 1;
  }
  return formula;
}

bool is_unweighted(const Formula& formula) {
  const auto is_bit = [](const Number& weight) {
    return weight.is_small() && (weight.word() == 0 || weight.word() == 1);
  };
  const auto is_natural = [](const Number& factor) { return factor.is_nonnegative() && denominator(factor) == 1; };
  return !formula.is_tabular() && std::ranges::all_of(formula.weights, is_bit) &&
         std::ranges::all_of(formula.scale, is_natural);
}

Arithmetic first_arithmetic(const Formula& formula, const Options& options) {
  if (options.exact || is_unweighted(formula)) return {Arithmetic::kExact};
  if (options.digits <= 13) return {Arithmetic::kDouble};
  return {options.digits <= 15 ? Number::kWideBits : options.digits * 10 / 3 + 48};
}

}  // namespace sumout
