#include <algorithm>
#include <cmath>

#include "execute/pieces.hpp"
#include "execute/published.hpp"
#include "execute/solve.hpp"
#include "number/text.hpp"
#include "query/estimate.hpp"
#include "query/setup.hpp"
#include "simplify/sat.hpp"
#include "sumout/sumout.hpp"

namespace sumout {
namespace {

template <class Test>
bool all_weights(const Formula& formula, Test test) {
  return std::ranges::all_of(formula.weights, test) && std::ranges::all_of(formula.scale, test);
}

// The counts that one answer needs.
class Counts {
 public:
  Counts(const Problem& problem, const Options& options, Budget& budget)
      : formula_(formula_of(problem)),
        options_(options),
        budget_(budget),
        complex_(!all_weights(formula_, [](const Number& weight) { return !weight.is_complex(); })),
        arithmetic_(first_arithmetic(formula_, options)) {
    if (!options.checkpoint.empty()) pieces_.emplace(options.checkpoint, formula_);
  }

  // Raises the precision until the digits are proven, or the count is exact.
  Estimate estimate() {
    for (int raises = 0;; ++raises) {
      outcome_ = run("count", formula_, {options_, arithmetic_, budget_});
      Estimate result{outcome_.tally.value, 0};
      if (!arithmetic_.is_exact()) result.error = relative_error(outcome_, arithmetic_, complex_) * size();
      if (supports_digits(result, options_.digits, complex_)) return result;
      arithmetic_ = raised(result, raises);
      budget_.fact("too few digits are proven; counting again {}",
                   arithmetic_.is_exact() ? "exactly" : fmt::format("with {} bits", arithmetic_.bits));
    }
  }

  // Shares with the first count neither its main engine, nor the simplifier, the plan or the arithmetic's roundings.
  void verify(const Estimate& estimate) {
    Options other;
    other.threads = options_.threads;
    other.seed = options_.seed + 1;
    other.no_simplify = true;
    Engines engines{.tables = true, .diagrams = true, .search = true, .table_steps = true};
    if ((outcome_.engines & kSearchBit) != 0) {
      engines.search = false;
    } else if ((outcome_.engines & kDiagramBit) != 0) {
      engines.diagrams = false;
    } else if (outcome_.engines != 0) {
      engines.tables = engines.table_steps = false;
    }
    const Outcome second = run("verify", formula_, {other, {}, budget_, engines});
    if (!encloses(estimate, second.tally.value)) {
      const auto text = [](const Number& value) {
        return value.is_exact() ? exact_text(value) : scientific_text(value.real(), 20);
      };
      throw Disagreement(
          fmt::format("THE TWO COUNTS DISAGREE: engine {} gave {}, and engine {} gave {}. Please report this fault",
                      engine_names(outcome_.engines), text(estimate.value), engine_names(second.engines),
                      text(second.tally.value)));
    }
    budget_.fact("verified: an exact count without the simplifier agrees (engine {})", engine_names(second.engines));
  }

  // With positive weights only a formula without models counts 0.
  [[nodiscard]] bool has_model(const Number& count) const {
    if (!count.is_zero()) return true;
    if (all_weights(formula_, [](const Number& weight) { return weight.is_nonnegative() && !weight.is_zero(); }))
      return false;
    return is_satisfiable(formula_, budget_);
  }

  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] Arithmetic arithmetic() const { return arithmetic_; }

 private:
  Outcome run(std::string_view purpose, const Formula& formula, const Context& context) {
    if (pieces_) return pieces_->count(purpose, formula, context);
    if (!asks_for_published_method(context.options)) return solve(formula, context);
    Outcome outcome = count_as_published(formula, context.options, context.arithmetic, budget_);
    outcome.multiply(scale_outcome(formula.scale, context.arithmetic));
    return outcome;
  }

  // The count under absolute weights, to within the margin of relative_error().
  Number size() {
    if (all_weights(formula_, [](const Number& weight) { return weight.is_nonnegative(); })) {
      return outcome_.tally.value.rounded(Number::kWideBits);
    }
    if (!size_) {
      Formula positive = formula_;
      for (Number& weight : positive.weights) weight = absolute(weight);
      for (Number& factor : positive.scale) factor = absolute(factor);
      size_ = run("size", positive, {options_, {Arithmetic::kDouble}, budget_}).tally.value;
    }
    return *size_;
  }

  // If the value stands out from its error, the bits that are missing can be read off. If not, it may be a true 0.
  [[nodiscard]] Arithmetic raised(const Estimate& estimate, int raises) const {
    const Number smaller = complex_ ? std::min(absolute(estimate.value.real()), absolute(estimate.value.imaginary()))
                                    : absolute(estimate.value);
    const bool stands_out = estimate.error * 2 < smaller;
    if (raises >= (stands_out ? 3 : 1)) return {};
    const auto wanted = static_cast<int>(std::ceil(options_.digits * std::log2(10))) + 3;
    if (!stands_out) return {arithmetic_.bits + wanted + 256};
    const std::int64_t missing = wanted - (smaller.magnitude() - estimate.error.magnitude());
    if (outcome_.tally.roundings > outcome_.other_roundings / 64 && missing <= 6) return {Number::kWideBits};
    return {std::max(arithmetic_.bits, Number::kWideBits) + static_cast<int>(std::max<std::int64_t>(missing, 0)) + 32};
  }

  Formula formula_;
  const Options& options_;
  Budget& budget_;
  bool complex_;
  Arithmetic arithmetic_;
  std::optional<Pieces> pieces_;
  std::optional<Number> size_;
  Outcome outcome_;
};

}  // namespace

Answer count(const Problem& problem, const Options& options) {
  check_options(options);
  const Task task = ProblemAccess::data(problem).task;
  Budget budget(options);
  Counts counts(problem, options, budget);
  const bool exact = counts.arithmetic().is_exact();
  const Estimate estimate = counts.estimate();
  if (options.verify) counts.verify(estimate);

  Answer answer;
  answer.satisfiable = counts.has_model(estimate.value);
  answer.task = task.name();
  answer.width = static_cast<int>(counts.outcome().width);
  answer.engine = engine_names(counts.outcome().engines);
  if (exact) {
    const bool as_fraction = task.weighted && options.exact;
    answer.notation = as_fraction ? Answer::Notation::fraction : Answer::Notation::integer;
    write_exact(estimate.value, as_fraction, task.complex, answer);
  } else {
    const bool doubles = counts.arithmetic().bits == Arithmetic::kDouble;
    answer.notation = doubles ? Answer::Notation::double_float : Answer::Notation::big_float;
    write_rounded(estimate, options.digits, task.complex, answer);
  }
  return answer;
}

}  // namespace sumout
