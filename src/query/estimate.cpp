#include <numbers>

#include "control/tuning.hpp"
#include "estimate/estimator.hpp"
#include "query/precision.hpp"
#include "query/setup.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

Estimate as_estimate(const Answer& answer, double log10) {
  return {answer, answer.task, log10, {log10, log10}, log10, log10, true, 0, "exact count"};
}

// `first` is the count in the first arithmetic.
Estimate exact_estimate(const Counted& first, const Problem& problem, const Formula& formula, const Context& context) {
  context.budget.outlook().narrow(LogBounds::of(first.count));
  const Proven proven = count_until_proven(formula, first, context);
  return as_estimate(answer_of(proven, problem, formula, context.options, context.budget),
                     log_of(proven.bounded.value) / std::numbers::ln10);
}

Estimate sampled_estimate(const Sampled& sampled, double log_easy, const Bounds& bounds, Task task) {
  constexpr double kNarrowBounds = 0.3;
  const double mean = (log_easy + sampled.tally.mean()) / std::numbers::ln10;
  const double margin = sampled.tally.margin() / std::numbers::ln10;
  const auto within = [&](double log10) { return std::clamp(log10, bounds.log10_lower, bounds.log10_upper); };
  // A mean that hardly exceeds the lower bound may come from the one cube that gave that bound, and is not trusted.
  const bool meets_bounds =
      (mean - margin > bounds.log10_lower || bounds.log10_upper - bounds.log10_lower < kNarrowBounds) &&
      mean - margin <= bounds.log10_upper;
  return {std::nullopt,
          std::string(task.name()),
          within(mean),
          bounds,
          within(within(mean) - margin),
          within(within(mean) + margin),
          sampled.tally.is_reliable() && sampled.tally.mean() >= sampled.least_credible && meets_bounds,
          sampled.tally.samples(),
          "importance sampling, guided by " + sampled.method};
}

Estimate estimate_formula(const Problem& problem, const Formula& formula, const Context& context) {
  assert(context.options.timeout > 0 && is_nonnegative(formula));
  Budget& budget = context.budget;
  const double ticks = 1e9 * budget.tuning().exact_share * (context.options.timeout - budget.seconds());
  const Remainder remainder = count_easy_parts(formula, context, ticks);
  if (remainder.hard.variables() == 0) return exact_estimate(remainder.easy, problem, formula, context);
  narrow_quickly(formula, budget);
  const Sampled sampled = sample_remainder(remainder, context);
  const std::optional<Bounds> bounds = budget.outlook().bounds();
  if (bounds && bounds->log10_upper == -HUGE_VAL) return exact_estimate({{0}}, problem, formula, context);
  if (!bounds || sampled.tally.mean() == -HUGE_VAL) {
    budget.check();
    throw Stopped(Stopped::Reason::time, "no sample has found a model");
  }
  const MeterScope unlimited(nullptr);
  return sampled_estimate(sampled, log_of(remainder.easy.count.value), *bounds, ProblemAccess::data(problem).task);
}

}  // namespace

Estimate estimate(const Problem& problem, const Options& given) {
  check_estimate_options(given);

  Options options = given;
  if (options.timeout == 0) options.timeout = kSecondsForAnEstimate;
  Budget budget(options);
  const Formula formula = weighed_variables_of(problem, options, budget);
  if (!is_nonnegative(formula)) {
    throw Undefined(
        "an estimate needs weights that are not negative or complex: terms that cancel can make the count far smaller "
        "than any error of sampling, and leave no bound");
  }
  if (ProblemAccess::data(problem).circuit) {
    const Answer answer = count(problem, options);
    return as_estimate(answer, std::stod(answer.real.log10));
  }
  try {
    return estimate_formula(problem, formula, {options, first_arithmetic(formula, options), budget});
  } catch (const Stopped& stopped) {
    throw with_bounds(stopped, formula, budget);
  }
}

}  // namespace sumout
