#include "method/diagrams/race.hpp"

#include <algorithm>

#include "control/shortage.hpp"
#include "control/tuning.hpp"

namespace sumout {
namespace {

// The next slice of ticks goes to the runner whose ticks so far, times a handicap for how badly it trails, are fewest.
class Race final : public Run {
 public:
  Race(std::vector<Entrant> entrants, double size, Budget& budget) : size_(size), budget_(budget) {
    for (Entrant& entrant : entrants) runners_.push_back({std::move(entrant), runners_.size()});
  }

  // Diagrams grow from step to step, so early steps say less than their widths suggest.
  [[nodiscard]] double progress() const override { return winner_ ? 1 : leader().progress * leader().progress; }
  // A run that is stuck in its first steps has far wider ones ahead.
  [[nodiscard]] double share_factor() const override {
    constexpr double kTicksBeforeJudging = 3e7;
    constexpr double kHopelessProgress = 1e-3;
    constexpr double kLeastPromise = 0.2;
    return spent() > kTicksBeforeJudging && progress() < kHopelessProgress ? kLeastPromise : 1;
  }
  Counted count() override { return winner_->count(); }
  std::shared_ptr<const Evaluator> evaluator() override { return winner_->evaluator(); }

 private:
  struct Runner {
    Entrant start;
    std::size_t number;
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

  // A further runner repeats all the narrow steps, so it starts only once that costs little beside the rest.
  [[nodiscard]] double claim(const Runner& runner) const {
    constexpr double kSetUpsBeforeAnother = 1500;  // Ticks for each step and literal.
    const double wait = tuning_.ticks_before_other_orders + kSetUpsBeforeAnother * size_;
    return runner.run ? runner.spent * lag(runner) : wait * static_cast<double>(runner.number);
  }

  bool resume(Ticks& ticks) override {
    constexpr double kSliceShare = 0.125;
    constexpr double kShortestSlice = 1e6;
    constexpr double kHopelessLag = 200;
    while (!ticks.exhausted()) {
      const auto runner = std::ranges::min_element(runners_, {}, [&](const Runner& each) { return claim(each); });
      Ticks slice(ticks.budget(), std::min(kShortestSlice + kSliceShare * runner->spent, ticks.left()));
      const auto shortage = shortage_in([&] {
        if (!runner->run) runner->run = runner->start(slice);
        if (runner->run->take_turn(slice)) winner_ = std::move(runner->run);
      });
      if (shortage && runners_.size() == 1) std::rethrow_exception(shortage);
      ticks.spend(static_cast<std::size_t>(slice.spent()) + 1);
      if (winner_) {
        budget_.detail("diagrams: runner {} has won", runner->number);
        runners_.clear();
        return true;
      }
      runner->spent += slice.spent() + 1;
      if (!shortage && runner->run->progress() > runner->progress)
        marks_.emplace_back(runner->progress = runner->run->progress(), runner->spent);
      if (shortage || (lag(*runner) > kHopelessLag && &*runner != &leader())) runners_.erase(runner);
    }
    return false;
  }

  double size_;
  Budget& budget_;
  const Tuning& tuning_ = budget_.tuning();
  std::vector<Runner> runners_;
  std::vector<std::pair<double, double>> marks_;  // Some runner got so far with so many ticks.
  std::unique_ptr<Run> winner_;
};

}  // namespace

std::unique_ptr<Run> race(std::vector<Entrant> entrants, double size, Budget& budget) {
  return std::make_unique<Race>(std::move(entrants), size, budget);
}

}  // namespace sumout
