#include "schedule/group_run.hpp"

#include <stdexcept>

#include "control/tuning.hpp"
#include "formula/footprint.hpp"
#include "method/groups/hidden_groups.hpp"
#include "plan/planner.hpp"
#include "schedule/pipeline.hpp"

namespace sumout {
namespace {

class GroupRun final : public Run {
 public:
  GroupRun(std::shared_ptr<const Formula> formula, double table_ticks, const Context& context)
      : formula_(std::move(formula)), table_ticks_(table_ticks), context_(context) {
    context_.hint = {};
  }

  [[nodiscard]] double promise() const override { return promise_; }
  Counted count() override { return counted_.value(); }
  std::unique_ptr<Evaluator> evaluator() override { throw std::logic_error("replaced groups can only be counted"); }

 private:
  // A try starts afresh, so it waits until the turns have saved up twice the ticks of the last.
  bool resume(Ticks& turn) override {
    if (promise_ > 0 && !replaced_) replace(turn);
    if (!replaced_) return false;
    saved_ += turn.left();
    turn.spend(static_cast<std::size_t>(turn.left()));
    if (saved_ <= 2 * last_try_) return false;
    Ticks ticks(context_.budget, last_try_ = std::exchange(saved_, 0));
    counted_ = count_within(*replaced_, context_, ticks);
    return counted_.has_value();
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
    promise_ = is_finished ? 0 : replacer_->is_gaining() ? std::sqrt(tuning.group_promise) : 1;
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
    promise_ = tuning.group_promise;
    replaced_ = replaced;
  }

  std::shared_ptr<const Formula> formula_;
  double table_ticks_;
  Context context_;
  Reservation memory_{context_.budget};
  std::optional<GroupReplacer> replacer_;
  std::shared_ptr<const Formula> replaced_;
  double promise_ = 1;
  double saved_ = 0;
  double last_try_ = 0;
  std::optional<Counted> counted_;
};

}  // namespace

std::unique_ptr<Run> group_run(std::shared_ptr<const Formula> formula, double table_ticks, const Context& context) {
  assert(context.purpose == Purpose::count);
  return std::make_unique<GroupRun>(std::move(formula), table_ticks, context);
}

}  // namespace sumout
