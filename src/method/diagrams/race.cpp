#include "method/diagrams/race.hpp"

#include <algorithm>

#include "control/shortage.hpp"
#include "control/tuning.hpp"

namespace sumout {
namespace {

// The next turn goes to the run that has spent the fewest ticks, after a handicap for how badly it trails.
class Race final : public Run {
 public:
  Race(std::vector<RunStarter> starters, double size, Budget& budget) : size_(size), budget_(budget) {
    for (RunStarter& starter : starters) lanes_.push_back({std::move(starter), lanes_.size()});
  }

  // Diagrams grow from step to step, so early steps say less than their widths suggest.
  [[nodiscard]] double progress() const override { return winner_ ? 1 : leader().progress * leader().progress; }
  // A run that is stuck in its first steps has far wider ones ahead.
  [[nodiscard]] double share_factor() const override {
    constexpr double kTicksBeforeJudging = 3e7;
    constexpr double kHopelessProgress = 1e-3;
    constexpr double kFactorIfHopeless = 0.2;
    return spent() > kTicksBeforeJudging && progress() < kHopelessProgress ? kFactorIfHopeless : 1;
  }
  Counted count() override { return winner_->count(); }
  std::shared_ptr<const Evaluator> evaluator() override { return winner_->evaluator(); }
  Circuit circuit() override { return winner_->circuit(); }

 private:
  // The place of one run in the race. The run is null until its first turn.
  struct Lane {
    RunStarter start;
    std::size_t number;
    std::unique_ptr<Run> run{};
    double spent = 0;
    double progress = 0;
  };

  [[nodiscard]] const Lane& leader() const { return *std::ranges::max_element(lanes_, {}, &Lane::progress); }

  // The handicap of a run that trails. It grows with the run's ticks, relative to the fewest that took any run further.
  [[nodiscard]] double lag(const Lane& lane) const {
    double fewest = HUGE_VAL;
    for (const auto& [progress, spent] : marks_) fewest = progress > lane.progress ? std::min(fewest, spent) : fewest;
    return fewest == HUGE_VAL ? 1 : tuning_.trailing_handicap * std::max(lane.spent / fewest, 1.0);
  }

  // A further run repeats all the narrow steps, so it starts only once that costs little beside the ticks so far.
  [[nodiscard]] double handicapped_ticks(const Lane& lane) const {
    constexpr double kSetUpsBeforeAnother = 1500;  // Ticks for each step and literal.
    const double wait = tuning_.ticks_before_other_orders + kSetUpsBeforeAnother * size_;
    return lane.run ? lane.spent * lag(lane) : wait * static_cast<double>(lane.number);
  }

  bool resume(Ticks& ticks) override {
    assert(!winner_);
    constexpr double kTurnGrowth = 0.125;
    constexpr double kShortestTurn = 1e6;
    constexpr double kHopelessLag = 200;
    while (!ticks.exhausted()) {
      const auto lane = std::ranges::min_element(lanes_, {}, [&](const Lane& each) { return handicapped_ticks(each); });
      Ticks turn(ticks.budget(), std::min(kShortestTurn + kTurnGrowth * lane->spent, ticks.left()));
      const auto shortage = shortage_in([&] {
        if (!lane->run) lane->run = lane->start(turn);
        if (lane->run->take_turn(turn)) winner_ = std::move(lane->run);
      });
      if (shortage && lanes_.size() == 1) std::rethrow_exception(shortage);
      ticks.spend(static_cast<std::size_t>(turn.spent()) + 1);
      if (winner_) {
        budget_.detail("diagrams: run {} has won", lane->number);
        lanes_.clear();
        return true;
      }
      lane->spent += turn.spent() + 1;
      if (!shortage && lane->run->progress() > lane->progress)
        marks_.emplace_back(lane->progress = lane->run->progress(), lane->spent);
      if (shortage || (lag(*lane) > kHopelessLag && &*lane != &leader())) lanes_.erase(lane);
    }
    return false;
  }

  double size_;
  Budget& budget_;
  const Tuning& tuning_ = budget_.tuning();
  std::vector<Lane> lanes_;
  std::vector<std::pair<double, double>> marks_;  // Each is a progress, and the ticks that some run needed for it.
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> race(std::vector<RunStarter> starters, double size, Budget& budget) {
  assert(!starters.empty());
  return std::make_unique<Race>(std::move(starters), size, budget);
}

}  // namespace sumout
