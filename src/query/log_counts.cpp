// A prepared model's answers for a batch.
#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "formula/names.hpp"
#include "number/log_bounds.hpp"
#include "query/circuits.hpp"
#include "query/prepared.hpp"

namespace sumout {
namespace {

void check_batch(const Batch& batch, const Formula& own) {
  const std::size_t literals = own.weights.size();
  if (static_cast<double>(batch.members) * static_cast<double>(literals) != static_cast<double>(batch.weights.size()))
    throw UsageError(fmt::format("{} members need {} weights each, and there are {} in all", batch.members, literals,
                                 batch.weights.size()));
  if (batch.assume.size() > 1 && batch.assume.size() != batch.members)
    throw UsageError(fmt::format("there are {} members, but assumptions for {}", batch.members, batch.assume.size()));
  for (std::size_t index = 0; index < batch.weights.size(); ++index) {
    const double weight = batch.weights[index];
    if (weight >= 0 && weight < HUGE_VAL) continue;
    const Lit lit{static_cast<std::uint32_t>(index % literals)};
    if (own.is_hidden(lit.var())) continue;
    const std::string place =
        fmt::format("the weight {} of literal {} in member {}", weight, lit.dimacs(), index / literals);
    if (!std::isfinite(weight)) throw UsageError(place + " is not a finite number");
    throw Undefined(place + " is negative, so the count may have no logarithm");
  }
  if (!std::ranges::all_of(own.scale, &Number::is_nonnegative))
    throw Undefined("the count's multiplier has no real logarithm");
}

}  // namespace

LogCounts Model::Prepared::log_counts(const Batch& batch, const Options& options) const {
  check_query_options(options);
  if (problem.is_network()) throw Undefined("a network has no weights on literals, and so no gradient");
  check_batch(batch, own_);
  Budget budget(options);
  Lists<Lit> excluded;
  for (const std::string& text : batch.assume) {
    for (const Observation& seen : parse_assumptions(ProblemAccess::data(problem), text))
      excluded.push(Lit::of(seen.var, seen.state == 0));
    excluded.close();
    budget.check();
  }
  if (excluded.empty()) excluded.close();
  const auto lanes = batch_circuit_.get([&] {
    std::optional<BatchCircuit> result;
    shortage_in([&] {
      const std::optional<Circuit> circuit =
          circuit_within(problem, Options(), budget.tuning().ticks_for_batch_circuit, budget);
      if (circuit) result.emplace(*circuit);
    });
    return result;
  });

  LogCounts result{std::vector<double>(batch.members), std::vector<double>(batch.weights.size())};
  if (*lanes && std::ranges::none_of(excluded.items(), [&](Lit lit) { return own_.is_hidden(lit.var()); })) {
    (*lanes)->run({batch.weights, excluded, result.values, result.gradients}, budget);
  } else {
    weigh_one_by_one(batch, options, budget, result);
  }
  const double scale = log_of(RoundedCount::of_product(own_.scale, {Arithmetic::kDouble}).value);
  for (double& value : result.values) value += scale;
  if (scale == -HUGE_VAL) std::ranges::fill(result.gradients, 0);
  return result;
}

void Model::Prepared::weigh_one_by_one(const Batch& batch, const Options& options, Budget& budget,
                                       LogCounts& result) const {
  Options rounding = options;
  rounding.exact = false;
  const std::size_t literals = own_.weights.size();
  for (std::size_t member = 0; member < batch.members; ++member) {
    const std::span<const double> weights = batch.weights.subspan(member * literals, literals);
    Scenario scenario{
        {weights.begin(), weights.end()}, {}, batch.assume.empty() ? "" : batch.assume[member % batch.assume.size()]};
    for (Lit lit; lit.code < literals; ++lit.code) {
      if (own_.is_hidden(lit.var())) scenario.weights[lit.code] = 1;
    }
    const Question question = ask(scenario, rounding, budget, true);
    const Derivatives found = question.evaluator->differentiate(
        question.weighed.weights,
        {rounding, {Arithmetic::kDouble}, budget, EngineSet::of(planning_.engine), Purpose::marginals});
    const Number total = found.total.count.value.rounded(Number::kWideBits);
    result.values[member] = log_of(total);
    const std::span<double> gradient = std::span(result.gradients).subspan(member * literals, literals);
    for (Lit lit; lit.code < literals && !total.is_zero(); ++lit.code) {
      const Number& derivative = found.by_state[lit.var()][lit.positive() ? 1 : 0].value;
      if (!own_.is_hidden(lit.var()) && !derivative.is_zero())
        gradient[lit.code] = (derivative.rounded(Number::kWideBits) / total).to_double();
    }
    for (const Lit lit : question.excluded) gradient[lit.code] = 0;
  }
}

}  // namespace sumout
