#include "query/setup.hpp"

#include <algorithm>

#include "execute/published.hpp"
#include "number/big.hpp"
#include "problem/option_table.hpp"
#include "sumout/error.hpp"

namespace sumout {

void check_options(const Options& options) {
  if (options.threads < 0) throw UsageError("the number of threads cannot be negative");
  if (!(options.timeout >= 0)) throw UsageError("the time limit cannot be negative");
  if (options.digits < 1 || options.digits > kMostDigits)
    throw UsageError(fmt::format("the number of digits must be from 1 to {}", kMostDigits));
  if (!options.checkpoint.empty() && (asks_for_published_method(options) || !options.plan.empty())) {
    throw UsageError("a checkpoint plans each piece anew, so it cannot go with a given plan or the published method");
  }
  if (!asks_for_published_method(options)) return;
  if (options.engine != Engine::automatic && options.engine != Engine::diagram) {
    throw UsageError("the published method runs on the diagram engine only");
  }
  if (!options.plan.empty()) throw UsageError("the published method makes its own plan");
}

Formula formula_of(const Problem& problem) {
  Formula formula = ProblemAccess::data(problem).formula;
  for (std::uint32_t code = 0; code < formula.weights.size(); ++code) {
    if (formula.is_hidden(Lit{code}.var())) formula.weights[code] = 1;
  }
  return formula;
}

bool is_unweighted(const Formula& formula) {
  const auto is_natural = [](const Number& factor) { return factor.is_nonnegative() && denominator(factor) == 1; };
  return std::ranges::all_of(formula.weights, &Number::is_one) && std::ranges::all_of(formula.scale, is_natural);
}

Arithmetic first_arithmetic(const Formula& formula, const Options& options) {
  if (options.exact || is_unweighted(formula)) return {Arithmetic::kExact};
  if (options.digits <= 13) return {Arithmetic::kDouble};
  return {options.digits <= 15 ? Number::kWideBits : options.digits * 10 / 3 + 48};
}

}  // namespace sumout
