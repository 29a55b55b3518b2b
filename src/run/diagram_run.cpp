#include "run/diagram_run.hpp"

#include "formula/footprint.hpp"
#include "run/plan_evaluator.hpp"
#include "run/walk.hpp"

namespace sumout {
namespace {

class DiagramRun final : public Run {
 public:
  DiagramRun(Planned planned, DiagramSettings settings, const Context& context)
      : memory_(reserve_for(Footprint::planning, *planned.formula, context.budget)),
        planned_(std::move(planned)),
        settings_(std::move(settings)),
        weights_(*planned_.formula, context.arithmetic),
        setup_{*planned_.formula, planned_.plan, weights_, context.budget, &settings_} {
    // Wide steps count for more.
    done_before_.reserve(planned_.plan.nodes() + 1);
    for (const double width : planned_.plan.widths)
      done_before_.push_back(done_before_.back() + width * width * width * width);
  }

  [[nodiscard]] double progress() const override { return done_before_[walk_.next_node()] / (done_before_.back() + 1); }

  Counted count() override {
    Ticks ticks(setup_.budget);
    if (!count_) resume(ticks);
    return {weights_.unscaled(count_.value()), planned_.plan.width(), walk_.joiner.used()};
  }

  std::unique_ptr<Evaluator> evaluator() override {
    return count_ && count_->value.is_zero() ? nullptr : plan_evaluator(planned_, settings_);
  }

 private:
  bool resume(Ticks& ticks) override {
    const StageTimer timer = setup_.record.turn();
    count_ = walk_.count(ticks);
    if (count_) setup_.record.finish();
    return count_.has_value();
  }

  Reservation memory_;  // For its own copy of the formula and the plan.
  Planned planned_;
  DiagramSettings settings_;
  Weights weights_;
  PlanSetup setup_;
  Walk walk_{setup_};
  std::vector<double> done_before_{0};  // By node.
  std::optional<RoundedCount> count_;
};

}  // namespace

std::unique_ptr<Run> diagram_run(Planned planned, DiagramSettings settings, const Context& context) {
  return std::make_unique<DiagramRun>(std::move(planned), std::move(settings), context);
}

}  // namespace sumout
