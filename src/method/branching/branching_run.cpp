// Branch and bound as a method, for heaviest models and best decisions.
#include "evaluate/model_evaluator.hpp"
#include "method/branching/branch_and_bound.hpp"
#include "method/method.hpp"
#include "network/restriction.hpp"

namespace sumout::maximising {
namespace {

// The formula in which the maximised variables have these states.
Formula given_states(Formula formula, std::span<const State> states, Budget& budget) {
  std::vector<Observation> evidence;
  for (Var var = 0; var < formula.variables(); ++var) {
    if (formula.is_maximised(var)) evidence.push_back({var, states[var]});
  }
  std::ranges::replace(formula.quantifiers, Quantifier::maximised, Quantifier::summed);
  if (formula.is_tabular()) {
    const std::vector needed(formula.variables(), true);
    return restrict_network({.formula = std::move(formula), .task = {}, .evidence = evidence}, needed, budget).formula;
  }
  for (const auto [var, state] : evidence) formula.clauses.add({Lit::of(var, state != 0)});
  return formula;
}

LogBounds weight_of_model(const Formula& formula, std::span<const State> states) {
  std::vector<Number> factors;
  for (std::uint32_t table = 0; table < formula.table_rows.size(); ++table)
    factors.push_back(formula.table_rows[table][row_index(formula, table, states)]);
  for (Var var = 0; var < formula.variables(); ++var) factors.push_back(formula.weight(Lit::of(var, states[var] != 0)));
  return LogBounds::of_product(factors);
}

class BranchingRun final : public Run {
 public:
  BranchingRun(const Features& features, Ticks& ticks)
      : formula_(features.formula),
        context_(features.context),
        offer_(features.offer),
        search_(
            *formula_, [this](std::span<const State> states, Ticks& own) { return judge(states, own); }, context_,
            ticks) {}

  [[nodiscard]] double share_factor() const override { return has_ended_ ? 0 : 1; }
  std::shared_ptr<const Evaluator> evaluator() override {
    return search_.best().empty() ? nullptr : model_evaluator(search_.best());
  }

 private:
  // A round cannot pause, and its ticks set the size of its mini-buckets. So each is as long as all before it together.
  bool resume(Ticks& ticks) override {
    const double length = ticks.tuning().first_branching_round + spent();
    Ticks round(context_.budget, length);
    has_ended_ = search_.run_round(round);
    if (has_ended_ && !search_.best().empty()) {
      offer_(search_.best(), 2 * search_.rounding_error());
    } else {
      offer_best();
    }
    ticks.spend(static_cast<std::size_t>(std::max(round.spent(), length / 2)));
    // Logarithms cannot tell weights apart exactly, so for an exact answer the run only provides for a stop.
    return has_ended_ && !context_.arithmetic.is_exact();
  }

  std::optional<double> judge(std::span<const State> states, Ticks& ticks) {
    constexpr std::size_t kTicksForAWeight = 500;
    double log = 0;
    if (context_.purpose == Purpose::heaviest) {
      ticks.spend(kTicksForAWeight * std::max(formula_->variables(), formula_->table_rows.size()));
      log = weight_of_model(*formula_, states).lower;
    } else {
      const std::optional<Counted> counted =
          count_within(given_states(*formula_, states, context_.budget),
                       {context_.options, {Arithmetic::kDouble}, context_.budget}, ticks);
      if (!counted) return std::nullopt;
      log = LogBounds::of(counted->count).lower;
    }
    if (log > best_log_) {
      best_log_ = log;
      best_.assign(states.begin(), states.end());
    }
    offer_best();
    return log;
  }

  void offer_best() const {
    if (best_log_ > -HUGE_VAL) offer_(best_, search_.upper_bound() - best_log_ + search_.rounding_error());
  }

  std::shared_ptr<const Formula> formula_;
  const Context& context_;
  decltype(Features::offer) offer_;
  std::vector<State> best_;  // Of those that have been judged.
  double best_log_ = -HUGE_VAL;
  BranchAndBound search_;
  bool has_ended_ = false;
};

// Most questions are answered early without it, so at first it gets only a part of its share.
double branching_share(const Features& features) {
  constexpr double kEarlyPart = 0.25;
  constexpr double kEarlyInYoungTicks = 10;
  const Tuning& tuning = features.tuning();
  if (!features.offer || !features.context.options.plan.empty() || features.spent < tuning.ticks_before_branching)
    return 0;
  return tuning.branching_share * (features.spent < kEarlyInYoungTicks * tuning.young_ticks ? kEarlyPart : 1);
}

}  // namespace
}  // namespace sumout::maximising

namespace sumout {

// It lasts, so that its best assignment is never lost to the simplifier.
extern const Method kBranchAndBound{.name = "branching",
                                    .can = {.purposes = any_of({Purpose::heaviest, Purpose::decision}), .tables = true},
                                    .needs = {EngineSet::search},
                                    .is_on = &Tuning::branch_and_bound,
                                    .restart = Method::Restart::never,
                                    .suits = maximising::branching_share,
                                    .start = [](const Features& features, Ticks& ticks) -> std::unique_ptr<Run> {
                                      return std::make_unique<maximising::BranchingRun>(features, ticks);
                                    }};

}  // namespace sumout
