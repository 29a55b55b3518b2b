#include "method/plan_run.hpp"

#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "evaluate/plan_evaluator.hpp"
#include "evaluate/subtrees.hpp"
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
        threads_(diagrams_ && diagrams_->has_threads && context.shares_search ? context.options.threads : 1) {
    assert(planned_.plan.sliced.empty());
    // On diagrams, a wide step counts for more of the progress than a narrow one.
    done_before_.reserve(planned_.plan.nodes() + 1);
    for (const double width : planned_.plan.widths)
      done_before_.push_back(done_before_.back() + (diagrams_ ? width * width * width * width : 1));
  }

  [[nodiscard]] double progress() const override {
    const double ahead = subtrees_ ? subtrees_->work_after(walk_.next_node()) : 0;
    return (done_before_[walk_.next_node()] + ahead) / (done_before_.back() + 1);
  }

  Counted count() override {
    if (diagrams_) used_.add(walk_.joiner.used());
    return {weights_.unscaled(count_.value()), planned_.plan.width(), used_};
  }

  std::shared_ptr<const Evaluator> evaluator() override {
    return count_.value().value.is_zero() ? nullptr : plan_evaluator(planned_, diagrams_);
  }

 private:
  // Threads start once the run has lasted long enough to pay for them.
  bool resume(Ticks& ticks) override {
    const StageTimer timer = setup_.record.turn();
    if (threads_ == 1 || ticks_alone_ > 0) {
      Ticks alone(setup_.budget, threads_ == 1 ? ticks.left() : std::min(ticks.left(), ticks_alone_));
      count_ = walk_.count(alone);
      ticks_alone_ -= alone.spent();
      ticks.spend(static_cast<std::size_t>(alone.spent()));
    }
    if (!count_ && !ticks.exhausted()) with_threads(threads_, [&](int threads) { resume_on(threads, ticks); });
    if (count_) setup_.record.finish();
    return count_.has_value();
  }

  void resume_on(int threads, Ticks& ticks) {
    assert(diagrams_ && !count_);
    setup_.diagram_threads = threads;
    if (threads > 1 && !std::exchange(has_split_, true))
      subtrees_.emplace(setup_, done_before_, walk_.next_node(), threads);
    bool has_paused = false;
    const auto shortage = shortage_in([&] {
      has_paused = subtrees_ && !subtrees_->resume(ticks);
      if (subtrees_ && !has_paused) used_ = subtrees_->hand_to(walk_);
    });
    if (shortage) subtrees_.reset();  // One subtree at a time may still fit.
    if (has_paused) return;
    count_ = walk_.count(ticks);
  }

  Reservation memory_;  // For its own copy of the formula and the plan.
  Planned planned_;
  std::optional<DiagramSettings> diagrams_;
  Weights weights_;
  PlanSetup setup_;
  Walk walk_{setup_};
  std::vector<double> done_before_{0};  // By node: a guess at the work of all nodes before it.
  int threads_;                         // As in the options, so 0 means every core.
  double ticks_alone_ = setup_.budget.tuning().ticks_worth_table_threads;
  bool has_split_ = false;
  std::optional<Subtrees> subtrees_;
  MethodNames used_;
  std::optional<RoundedCount> count_;
};

}  // namespace

std::unique_ptr<Run> plan_run(Planned planned, std::optional<DiagramSettings> diagrams, const Context& context) {
  return std::make_unique<PlanRun>(std::move(planned), std::move(diagrams), context);
}

}  // namespace sumout
