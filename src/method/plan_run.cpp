#include "method/plan_run.hpp"

#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "evaluate/plan_evaluator.hpp"
#include "evaluate/shared_walk.hpp"
#include "formula/footprint.hpp"

namespace sumout {
namespace {

class PlanRun final : public Run {
 public:
  PlanRun(Planned planned, std::optional<DiagramSettings> diagrams, const Context& context)
      : memory_(reserve_for(Footprint::planning, *planned.formula, context.budget)),
        planned_(std::move(planned)),
        diagrams_(std::move(diagrams)),
        weights_(*planned_.formula, context.arithmetic),
        setup_{*planned_.formula, planned_.plan, weights_, context.budget, diagrams_ ? &*diagrams_ : nullptr},
        has_threads_(!context.repeats()) {
    assert(planned_.plan.sliced.empty());
    // On diagrams, a wide step counts for more of the progress than a narrow one.
    done_before_.reserve(planned_.plan.nodes() + 1);
    for (const double width : planned_.plan.widths)
      done_before_.push_back(done_before_.back() + (diagrams_ ? width * width * width * width : 1));
  }

  [[nodiscard]] double progress() const override {
    double done = shared_ ? 0 : done_before_[walk_->next_node()];
    for (std::uint32_t node = 0; shared_ && node < planned_.plan.nodes(); ++node)
      done += shared_->is_done(node) ? done_before_[node + 1] - done_before_[node] : 0;
    return done / (done_before_.back() + 1);
  }

  Counted count() override {
    return {weights_.unscaled(count_.value()), planned_.plan.width(), diagrams_ ? walk_->joiner.used() : MethodNames()};
  }

  std::shared_ptr<const Evaluator> evaluator() override {
    return count_.value().value.is_zero() ? nullptr : plan_evaluator(planned_, diagrams_);
  }

 private:
  // Threads start once the run has lasted long enough to pay for them.
  bool resume(Ticks& ticks) override {
    const StageTimer timer = setup_.record.turn();
    Arena& arena = setup_.budget.arena();
    if (!shared_) {
      const bool may_share = has_threads_ && ticks_alone_ < ticks.left() && arena.threads() > 1;
      const Arena::Scope scope(arena, 1);
      Ticks alone(setup_.budget, may_share ? std::max(ticks_alone_, 1.0) : ticks.left());
      count_ = walk_->count(alone);
      ticks_alone_ -= alone.spent();
      ticks.spend(static_cast<std::size_t>(alone.spent()));
      if (!count_ && !ticks.exhausted()) shared_.emplace(setup_, *walk_);
    }
    if (shared_) share(ticks);
    if (count_) setup_.record.finish();
    return count_.has_value();
  }

  // If memory runs out, one subtree at a time may still fit.
  void share(Ticks& ticks) {
    Ticks for_roots(setup_.budget);
    const auto work = [&] { count_ = shared_->resume(ticks) ? walk_->count(for_roots) : std::nullopt; };
    if (!shortage_in(work)) return;
    shared_.reset();
    walk_.emplace(setup_);
    has_threads_ = false;
  }

  Reservation memory_;  // For its own copy of the formula and the plan.
  Planned planned_;
  std::optional<DiagramSettings> diagrams_;
  Weights weights_;
  PlanSetup setup_;
  std::optional<Walk> walk_{setup_};
  std::vector<double> done_before_{0};  // By node: a guess at the work of all nodes before it.
  bool has_threads_;
  double ticks_alone_ = setup_.budget.tuning().ticks_worth_table_threads;
  std::optional<SharedWalk> shared_;
  std::optional<RoundedCount> count_;
};

}  // namespace

std::unique_ptr<Run> plan_run(Planned planned, std::optional<DiagramSettings> diagrams, const Context& context) {
  return std::make_unique<PlanRun>(std::move(planned), std::move(diagrams), context);
}

}  // namespace sumout
