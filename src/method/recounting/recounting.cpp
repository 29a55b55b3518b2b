// The fallback for marginals and samples: a plain count for each literal that is asked about.
//
// Each of those counts has the whole simplifier and every method. So this wins where few marginals are asked for, and
// where a formula is easy only through simplifications that lose some literals.
#include <map>

#include "method/method.hpp"
#include "number/big.hpp"

namespace sumout {
namespace {

Context for_purpose(const Context& given, EngineSet engines, Purpose purpose) {
  return {given.options, given.arithmetic, given.budget, engines, purpose, {}, given.repeats()};
}

// The simplifier needs exact weights.
Formula with_exact_weights(const Formula& formula, std::span<const Number> weights) {
  Formula result = with_weights(formula, weights);
  for (Lit lit; lit.code < result.weights.size(); ++lit.code)
    result.weights[lit.code] = result.is_hidden(lit.var()) ? 1 : exact_value(result.weight(lit));
  return result;
}

// Finds derivatives one after another. The count is linear in a variable's weights, so a derivative is the count with
// that literal's weight 1 and the other's 0.
class Recounts {
 public:
  Recounts(Formula formula, std::vector<Var> asked, Context context)
      : formula_(std::move(formula)),
        asked_(std::move(asked)),
        context_(std::move(context)),
        found_{{}, for_each_state(formula_, RoundedCount())} {}

  [[nodiscard]] double progress() const { return static_cast<double>(done_) / static_cast<double>(all()); }
  Derivatives& found() { return found_; }

  // Returns whether all are found.
  bool resume(Ticks& ticks) {
    for (; done_ < all(); ++done_) {
      context_.budget.progress("recounting: {} of {} counts done", done_, all());
      if (!counting_) counting_ = solve(next_formula(), {}, context_);
      if (!counting_->take_turn(ticks)) return false;
      const RoundedCount count = found_.total.credit(std::exchange(counting_, nullptr)->count());
      if (asked_.empty()) {
        found_.total.count = count;
        continue;
      }
      const Lit lit = next_literal();
      found_.by_state[lit.var()][lit.positive() ? 1 : 0] = count;
      const RoundedCount mass = count * RoundedCount::of_weight(formula_.weight(lit), context_.arithmetic);
      if (done_ < 2) found_.total.count = done_ == 0 ? mass : found_.total.count + mass;
    }
    return true;
  }

 private:
  // The first variable's two counts also give the total.
  [[nodiscard]] std::size_t all() const { return std::max<std::size_t>(2 * asked_.size(), 1); }
  [[nodiscard]] Lit next_literal() const { return Lit::of(asked_[done_ / 2], done_ % 2 == 0); }
  [[nodiscard]] Formula next_formula() const {
    Formula formula = formula_;
    if (asked_.empty()) return formula;
    formula.weights[next_literal().code] = 1;
    formula.weights[(~next_literal()).code] = 0;
    return formula;
  }

  Formula formula_;
  std::vector<Var> asked_;
  Context context_;
  Derivatives found_;
  std::size_t done_ = 0;
  std::unique_ptr<Run> counting_;
};

class RecountingEvaluator final : public Evaluator {
 public:
  // `known` are the derivatives under the formula's own weights, in the context's arithmetic.
  RecountingEvaluator(std::shared_ptr<const Formula> formula, std::vector<Var> asked, Derivatives known,
                      const Context& context)
      : formula_(std::move(formula)),
        asked_(std::move(asked)),
        known_(std::move(known)),
        arithmetic_(context.arithmetic),
        engines_(context.engines),
        purpose_(context.purpose) {}

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    return count_formula(with_exact_weights(*formula_, weights), for_purpose(context, engines_, Purpose::count));
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    const auto converted = [&](const Number& weight) { return arithmetic_.convert(weight); };
    if (context.arithmetic.bits == arithmetic_.bits &&
        std::ranges::equal(weights, formula_->weights, {}, {}, converted))
      return known_;
    Recounts recounts(with_exact_weights(*formula_, weights), asked_, for_purpose(context, engines_, Purpose::count));
    Ticks ticks(context.budget);
    if (!recounts.resume(ticks)) context.budget.out_of_memory();
    return std::move(recounts.found());
  }

  [[nodiscard]] std::optional<Draws> draw(std::span<const Number> weights, std::size_t count, Chooser& chooser,
                                          const Context& context) const override {
    const Formula formula = with_exact_weights(*formula_, weights);
    if (purpose_ == Purpose::samples) return draw_by_counts(formula, count, chooser, context);
    const Purpose purpose = context.arithmetic.maximum ? Purpose::heaviest : Purpose::samples;
    return solved(formula, {}, for_purpose(context, engines_, purpose))
        ->evaluator()
        ->draw(formula.weights, count, chooser, context);
  }

 private:
  // Decides one variable after another, by the counts under its two values. Draws that agree so far share those counts.
  Draws draw_by_counts(Formula formula, std::size_t count, Chooser& chooser, const Context& context) const {
    Draws draws(count, formula.variables(), context.budget);
    const std::vector<Number> weights = formula.weights;
    for (std::size_t decided = 1; decided <= asked_.size(); ++decided) {
      const Var next = asked_[decided - 1];
      std::map<std::vector<State>, std::array<Number, 2>> counts;
      for (std::size_t i = 0; i < count; ++i) {
        const auto [entry, is_new] = counts.try_emplace({draws[i].begin(), draws[i].begin() + next});
        for (State state = 0; state < 2 && is_new; ++state) {
          draws[i][next] = state;
          formula.weights = weights;
          for (const Var var : std::span(asked_).first(decided))
            formula.weights[Lit::of(var, draws[i][var] == 0).code] = 0;
          entry->second[state] = count_formula(formula, for_purpose(context, engines_, Purpose::count)).count.value;
        }
        draws[i][next] = static_cast<State>(chooser.pick(entry->second));
      }
    }
    return draws;
  }

  std::shared_ptr<const Formula> formula_;
  std::vector<Var> asked_;
  Derivatives known_;
  Arithmetic arithmetic_;
  EngineSet engines_;
  Purpose purpose_;
};

std::vector<Var> asked_variables(const Features& features) {
  std::vector<Var> asked;
  for (Var var = 0; var < features.formula->variables(); ++var) {
    if (!features.formula->is_hidden(var) && features.asks_about(var)) asked.push_back(var);
  }
  return asked;
}

class RecountingRun final : public Run {
 public:
  explicit RecountingRun(const Features& features)
      : formula_(features.formula),
        context_(features.context),
        asked_(asked_variables(features)),
        recounts_(with_exact_weights(*formula_, formula_->weights), asked_,
                  for_purpose(context_, context_.engines, Purpose::count)) {}

  [[nodiscard]] double progress() const override { return recounts_.progress(); }
  std::shared_ptr<const Evaluator> evaluator() override {
    if (recounts_.found().total.count.value.is_zero()) return nullptr;
    return std::make_shared<RecountingEvaluator>(formula_, std::move(asked_), std::move(recounts_.found()), context_);
  }

 private:
  bool resume(Ticks& ticks) override { return recounts_.resume(ticks); }

  std::shared_ptr<const Formula> formula_;
  const Context& context_;
  std::vector<Var> asked_;
  Recounts recounts_;
};

// One pass for all marginals costs a few counts, so that is what the number of counts is measured against. The run
// itself costs as much as one sample, and many may follow, so for samples the others get far longer.
double recounting_share(const Features& features) {
  constexpr double kCountsInAPass = 6;
  constexpr double kWaitForACount = 2e6;
  constexpr double kPartForOthers = 0.3;
  constexpr double kLeastPart = 0.1;
  constexpr double kDearerForSamples = 30;
  const Tuning& tuning = features.tuning();
  const double dearer = features.context.purpose == Purpose::samples ? kDearerForSamples : 1;
  const double counts = std::max(2.0 * static_cast<double>(asked_variables(features).size()), 1.0);
  if (!features.may_rewrite() ||
      features.spent < std::min(dearer * kWaitForACount * counts, tuning.ticks_before_recounting))
    return 0;
  const double at_first = std::max(kCountsInAPass / counts, tuning.recounting_share) / dearer;
  return features.share_by_nearness(dearer * kPartForOthers,
                                    features.predicted == HUGE_VAL ? at_first : kLeastPart * at_first);
}

}  // namespace

// It lasts, because its counts simplify the formula in their own way.
extern const Method kRecounting{
    .name = "recounting",
    .can = {.purposes = any_of({Purpose::marginals, Purpose::samples, Purpose::reuse}), .linears = true, .loops = true},
    .is_on = &Tuning::recounting,
    .restart = Method::Restart::never,
    .suits = recounting_share,
    .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
      return std::make_unique<RecountingRun>(features);
    }};

}  // namespace sumout
