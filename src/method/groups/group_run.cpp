// Hidden groups as a method: it solves the formula in which automata replace them.
#include "formula/footprint.hpp"
#include "method/groups/hidden_groups.hpp"
#include "method/method.hpp"
#include "plan/planner.hpp"

namespace sumout {
namespace {

class GroupRun final : public Run {
 public:
  GroupRun(std::shared_ptr<const Formula> formula, double table_ticks, const Context& context)
      : formula_(std::move(formula)), table_ticks_(table_ticks), context_(context) {}

  [[nodiscard]] double share_factor() const override { return share_factor_; }
  Counted count() override { return solving_->count(); }
  // The states' variables come after the old ones, so an evaluator gives them the weight 1.
  std::shared_ptr<const Evaluator> evaluator() override { return solving_->evaluator(); }

 private:
  bool resume(Ticks& turn) override {
    if (share_factor_ > 0 && !solving_) replace(turn);
    return solving_ && solving_->take_turn(turn);
  }

  // The new formula is worth counting only if its plan is clearly cheaper.
  void replace(Ticks& ticks) {
    constexpr double kPlanningTicksForALiteral = 2000;
    const Tuning& tuning = ticks.tuning();
    if (!replacer_) {
      memory_.resize(bytes_for(Footprint::planning, *formula_));
      replacer_.emplace(*formula_, ticks);
    }
    const bool is_finished = replacer_->resume(ticks);
    share_factor_ = is_finished ? 0 : replacer_->is_gaining() ? std::sqrt(tuning.group_share_factor) : 1;
    if (!is_finished) return;
    std::optional<Formula> result = replacer_->take_result();
    replacer_.reset();
    memory_.resize(result ? bytes_for(Footprint::planning, *result) : 0);
    if (!result) return;
    result->scale.clear();
    const auto replaced = std::make_shared<const Formula>(std::move(*result));
    Ticks planning(context_.budget, kPlanningTicksForALiteral * static_cast<double>(replaced->literals()));
    Planner planner(replaced, context_.options.seed, planning);
    planner.improve(planning, 1);
    ticks.spend(static_cast<std::size_t>(planning.spent()));
    const double gained_bits = std::log2(table_ticks_ / planner.best().cost.ticks);
    context_.budget.detail("hidden groups: width {}, {:.1f} bits gained", planner.best().plan.width(), gained_bits);
    if (gained_bits < tuning.group_gain_bits) return memory_.resize(0);
    share_factor_ = tuning.group_share_factor;
    solving_ = solve(*replaced, {}, context_);
    memory_.resize(0);
  }

  std::shared_ptr<const Formula> formula_;
  double table_ticks_;
  const Context& context_;
  Reservation memory_{context_.budget};
  std::optional<GroupReplacer> replacer_;
  std::unique_ptr<Run> solving_;
  double share_factor_ = 1;
};

double group_share(const Features& features) {
  const bool suits = features.may_rewrite() && features.has_waited(features.tuning().ticks_before_enumerating) &&
                     has_hidden(*features.formula);
  return suits ? features.tuning().group_share : 0;
}

}  // namespace

extern const Method kHiddenGroups{.name = "groups",
                                  .can = {.purposes = Abilities::kOfAnEvaluator, .loops = true},
                                  .needs = {EngineSet::tables | EngineSet::search},
                                  .is_on = &Tuning::hidden_groups,
                                  .restart = Method::Restart::for_support,
                                  .suits = group_share,
                                  .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
                                    return std::make_unique<GroupRun>(features.formula, features.planned->cost.ticks,
                                                                      features.context);
                                  }};

}  // namespace sumout
