#include "method/conditioning/conditioning_run.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"
#include "method/conditioning/conditioning.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

// Whether the clauses join about as many pairs of variables as random ones would. Those of a gate or a constraint join
// the same pairs again and again.
bool looks_random(const Formula& formula) {
  constexpr double kLeastShareOfPairs = 0.75;
  constexpr std::size_t kLongestClause = 16;
  constexpr std::size_t kMostVariables = 400;  // A larger random formula is either easy for all, or beyond reach.
  const std::size_t variables = formula.variables();
  if (variables > kMostVariables) return false;
  std::vector<bool> is_joined(variables * variables);
  double draws = 0;
  for (const std::span<const Lit> clause : formula.clauses) {
    if (clause.size() > kLongestClause) return false;
    for (const Lit a : clause) {
      for (const Lit b : clause) {
        if (a.var() >= b.var()) continue;
        is_joined[a.var() * variables + b.var()] = true;
        ++draws;
      }
    }
  }
  const double pairs = std::max(static_cast<double>(variables * (variables - 1)) / 2, 1.0);
  return static_cast<double>(std::count(is_joined.begin(), is_joined.end(), true)) >=
         kLeastShareOfPairs * -pairs * std::expm1(-draws / pairs);
}

class ConditioningRun final : public Run {
 public:
  ConditioningRun(std::shared_ptr<const Formula> formula, std::uint32_t width, const Context& context)
      : budget_(context.budget),
        formula_(std::move(formula)),
        weights_(*formula_, context.arithmetic),
        conditioning_(*formula_, weights_, budget_),
        lacks_structure_(width >= budget_.tuning().least_cutset_width * formula_->variables() &&
                         looks_random(*formula_)) {}

  // With structure, a few branches hold nearly all the work, and the others go by too fast to mean much.
  [[nodiscard]] double progress() const override {
    return std::pow(conditioning_.progress(), lacks_structure_ ? 1 : 3);
  }
  [[nodiscard]] double share_factor() const override {
    constexpr double kHopelessTicks = 1e13;
    constexpr double kLeastPromise = 0.1;
    return spent() > 0 && predicted_ticks() > kHopelessTicks ? kLeastPromise
           : lacks_structure_                                ? budget_.tuning().cutset_promise
                                                             : 1;
  }
  [[nodiscard]] RoundedCount finished_part() const override {
    const std::uint64_t in_tables =
        std::min<std::uint64_t>(formula_->variables(), conditioning::WordTables::kMostVariables);
    return {conditioning_.finished_part(),
            Roundings::of_search(formula_->variables()) + Roundings{Roundings::kOfWordTableVariable * in_tables, 0}};
  }
  Counted count() override { return {finished_part()}; }

 private:
  bool resume(Ticks& ticks) override {
    const StageTimer timer("search", budget_.journal());
    const bool is_finished = conditioning_.resume(ticks).has_value();
    budget_.progress("conditioning: {} decisions", conditioning_.decisions());
    return is_finished;
  }

  Budget& budget_;
  std::shared_ptr<const Formula> formula_;
  Weights weights_;
  conditioning::Conditioning conditioning_;
  bool lacks_structure_;
};

}  // namespace

bool can_condition(const Formula& formula, const Context& context) {
  constexpr std::size_t kMostLiterals = 50'000;  // Each decision reads all that are left.
  return formula.literals() <= kMostLiterals && context.purpose == Purpose::count &&
         context.engines.has(EngineSet::table_steps) && formula.xors.empty() && !formula.is_tabular() &&
         conditioning::WordTables::suit(formula, context.arithmetic);
}

std::unique_ptr<Run> conditioning_run(std::shared_ptr<const Formula> formula, std::uint32_t width,
                                      const Context& context) {
  return std::make_unique<ConditioningRun>(std::move(formula), width, context);
}

extern const Method kConditioning{
    .name = "conditioning",
    .can = {.purposes = any_of({Purpose::count}), .xors = false},
    .needs = {EngineSet::search | EngineSet::table_steps},
    .is_on = &Tuning::cutset,
    .restart = Method::Restart::for_support,
    .suits =
        [](const Features& features) {
          const bool is_small = features.formula->variables() <= features.tuning().most_cutset_variables;
          return is_small && can_condition(*features.formula, features.context) ? features.tuning().cutset_share : 0;
        },
    .start =
        [](const Features& features, Ticks&) {
          return conditioning_run(features.formula, features.planned->plan.width(), features.context);
        }};

}  // namespace sumout
