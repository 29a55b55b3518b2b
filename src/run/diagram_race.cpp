#include "run/diagram_race.hpp"

#include <algorithm>

#include "control/tuning.hpp"
#include "plan/diagram_orders.hpp"
#include "plan/pruning.hpp"
#include "run/diagram_run.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

// All take the same steps, so it is plain who leads. The next slice of ticks goes to the one whose ticks so far, times
// a handicap for how badly it trails, are fewest.
class DiagramRace final : public Run {
 public:
  DiagramRace(Planned planned, Var given_variables, const Context& context)
      : planned_(std::move(planned)), given_variables_(given_variables), context_(context) {
    for (std::size_t kind = 0; kind < kDiagramOrders && static_cast<double>(kind) < tuning_.diagram_orders; ++kind)
      runners_.push_back({static_cast<DiagramOrder>(kind)});
  }

  // Diagrams grow from step to step, so early steps say less than their widths suggest.
  [[nodiscard]] double progress() const override { return leader().progress * leader().progress; }
  // A run that is stuck in its first steps has far wider ones ahead.
  [[nodiscard]] double promise() const override {
    constexpr double kTicksBeforeJudging = 3e7;
    constexpr double kHopelessProgress = 1e-3;
    constexpr double kLeastPromise = 0.2;
    return spent() > kTicksBeforeJudging && progress() < kHopelessProgress ? kLeastPromise : 1;
  }
  Counted count() override { return winner_->count(); }
  std::unique_ptr<Evaluator> evaluator() override { return winner_->evaluator(); }

 private:
  struct Runner {
    DiagramOrder order;
    std::unique_ptr<Run> run{};
    double spent = 0;
    double progress = 0;
  };

  [[nodiscard]] const Runner& leader() const { return *std::ranges::max_element(runners_, {}, &Runner::progress); }

  // How many times the ticks it has spent of the first that got further.
  [[nodiscard]] double lag(const Runner& runner) const {
    double fewest = HUGE_VAL;
    for (const auto& [progress, spent] : marks_) fewest = progress > runner.progress ? std::min(fewest, spent) : fewest;
    return fewest == HUGE_VAL ? 1 : tuning_.trailing_handicap * std::max(runner.spent / fewest, 1.0);
  }

  // A further order repeats all the narrow steps, so it starts only once that costs little beside the rest.
  [[nodiscard]] double claim(const Runner& runner) const {
    constexpr double kSetUpsBeforeAnother = 1500;  // Ticks for each step and literal.
    const double size = planned_.plan.nodes() + static_cast<double>(planned_.formula->literals()) / 4;
    const double wait = (tuning_.ticks_before_other_orders + kSetUpsBeforeAnother * size);
    return runner.run ? runner.spent * lag(runner) : wait * static_cast<double>(runner.order);
  }

  bool advance(Runner& runner, Ticks& ticks) {
    if (!runner.run) {
      const auto width = static_cast<std::uint32_t>(tuning_.diagram_width);
      runner.run = diagram_run(planned_,
                               {diagram_order(runner.order, planned_, given_variables_, ticks),
                                context_.engines.has(EngineSet::table_steps) ? width : 0},
                               context_);
    }
    return runner.run->take_turn(ticks);
  }

  bool resume(Ticks& ticks) override {
    constexpr double kSliceShare = 0.125;
    constexpr double kShortestSlice = 1e6;
    constexpr double kHopelessLag = 200;
    while (!ticks.exhausted()) {
      const auto runner = std::ranges::min_element(runners_, {}, [&](const Runner& each) { return claim(each); });
      Ticks slice(ticks.budget(), std::min(kShortestSlice + kSliceShare * runner->spent, ticks.left()));
      bool lacks_memory = false;
      try {
        if (advance(*runner, slice)) winner_ = std::move(runner->run);
      } catch (const Stopped& stopped) {
        if (stopped.reason() != Stopped::Reason::memory || runners_.size() == 1) throw;
        lacks_memory = true;
      }
      ticks.spend(static_cast<std::size_t>(slice.spent()) + 1);
      if (winner_) {
        context_.budget.detail("diagrams: order {} has won", static_cast<int>(runner->order));
        return true;
      }
      runner->spent += slice.spent() + 1;
      if (!lacks_memory && runner->run->progress() > runner->progress)
        marks_.emplace_back(runner->progress = runner->run->progress(), runner->spent);
      if (lacks_memory || (lag(*runner) > kHopelessLag && &*runner != &leader())) runners_.erase(runner);
    }
    return false;
  }

  Planned planned_;
  Var given_variables_;
  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  std::vector<Runner> runners_;
  std::vector<std::pair<double, double>> marks_;  // Some runner got so far with so many ticks.
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> diagram_race(const Planned& planned, Var given_variables, const Lists<Lit>& implied,
                                  const Context& context, Ticks& ticks) {
  const auto width = static_cast<std::uint32_t>(ticks.tuning().diagram_width);
  return std::make_unique<DiagramRace>(ticks.tuning().pruning ? with_pruning(planned, implied, width, ticks) : planned,
                                       given_variables, context);
}

}  // namespace sumout
