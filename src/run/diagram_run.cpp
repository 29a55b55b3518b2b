#include "run/diagram_run.hpp"

#include <cmath>

#include "control/tuning.hpp"
#include "formula/footprint.hpp"
#include "plan/orders.hpp"
#include "plan/pruning.hpp"
#include "run/plan_evaluator.hpp"
#include "run/walk.hpp"

namespace sumout {
namespace {

// Maximum cardinality search keeps neighbours close. The plan says where it starts, and breaks its ties.
Ordering diagram_order(const Planned& planned, Ticks& ticks) {
  const Ordering removal = planned.plan.removal_order();
  const std::vector<std::uint32_t> place = places(removal);
  Lists<Var> cliques = scopes(*planned.formula);
  for (Var& var : cliques.items()) var = place[var];
  Random unused(0);
  Ordering order =
      addmc_order(graph_of_cliques(planned.formula->variables(), cliques, ticks), Order::mcs, unused, ticks);
  for (Var& var : order) var = removal[var];
  return order;
}

class DiagramRun final : public Run {
 public:
  DiagramRun(Planned planned, DiagramSettings settings, const Context& context)
      : memory_(reserve_for(Footprint::planning, *planned.formula, context.budget)),
        planned_(std::move(planned)),
        settings_(std::move(settings)),
        weights_(*planned_.formula, context.arithmetic),
        setup_{*planned_.formula, planned_.plan, weights_, context.budget, &settings_} {}

  // Wide steps count for more.
  [[nodiscard]] double progress() const override {
    double done = 0;
    double all = 1;
    for (std::uint32_t node = 0; node < planned_.plan.nodes(); ++node) {
      const double weight = std::pow(planned_.plan.widths[node], 4);
      all += weight;
      done += node < walk_.next_node() ? weight : 0;
    }
    return done / all;
  }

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
  std::optional<RoundedCount> count_;
};

}  // namespace

std::unique_ptr<Run> diagram_run(Planned planned, DiagramSettings settings, const Context& context) {
  return std::make_unique<DiagramRun>(std::move(planned), std::move(settings), context);
}

std::unique_ptr<Run> diagram_run(const Planned& planned, const Lists<Lit>& implied, const Context& context,
                                 Ticks& ticks) {
  const auto width = static_cast<std::uint32_t>(ticks.tuning().diagram_width);
  return diagram_run(ticks.tuning().pruning ? with_pruning(planned, implied, width, ticks) : planned,
                     {diagram_order(planned, ticks), context.engines.has(EngineSet::table_steps) ? width : 0}, context);
}

}  // namespace sumout
