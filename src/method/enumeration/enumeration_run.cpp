// Counts by covering the models with cubes of shown values. It needs no plan, and suits formulas with few such cubes.
#include "evaluate/sum_evaluator.hpp"
#include "method/enumeration/descent.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

std::uint64_t bytes_to_enumerate(const Formula& formula, const Lists<Lit>& implied) {
  constexpr std::uint64_t kLiteralsForOneOfAnXor = 16;
  const std::uint64_t in_xors = formula.xors.items().size();
  return 400 * (formula.variables() + in_xors) +
         60 * (formula.clauses.items().size() + implied.items().size() + kLiteralsForOneOfAnXor * in_xors);
}

class EnumerationRun final : public Run {
 public:
  // The memory is for the first worker.
  EnumerationRun(std::shared_ptr<const Formula> formula, const Lists<Lit>& implied, Reservation memory,
                 const Context& context, Ticks& ticks)
      : context_(context),
        formula_(std::move(formula)),
        bytes_for_a_worker_(memory.bytes()),
        task_(*formula_, implied),
        team_(
            new_worker(std::move(memory)), context.repeats() ? Team::Hire() : [this] { return hire(); }, budget_) {
    constexpr std::size_t kTicksToLoadALiteral = 80;
    assert(!has_maximised(*formula_));
    ticks.spend(kTicksToLoadALiteral * (task_.clauses.items().size() + task_.implied.items().size()));
  }

  [[nodiscard]] int lanes() const override { return team_.lanes(); }
  [[nodiscard]] double progress() const override {
    constexpr double kMostProgress = 0.95;
    const std::lock_guard lock(mutex_);
    if (is_finished_) return 1;
    return log_total_ ? std::min(spent_ / std::exp(*log_total_), kMostProgress) : 0;
  }

  // The share is large while the end is near or the support is small. It is also raised where models are hard to find,
  // since search has the same trouble there.
  [[nodiscard]] double share_factor() const override {
    constexpr double kLeastFactor = 0.1;
    constexpr double kProgressForFullShare = 0.03;
    constexpr std::uint64_t kHardConflicts = 200;  // For each cube, and for some more at the start.
    constexpr std::uint64_t kCubesAtStart = 10;
    constexpr std::size_t kSmallSupport = 128;
    constexpr std::uint64_t kCubesBeforeJudging = 20;
    constexpr double kHopelessProgress = 1e-7;
    const std::uint64_t cubes = tally_.cubes;
    if (cubes >= kCubesBeforeJudging && latest_progress_ < kHopelessProgress) return kLeastFactor;
    const double most = budget_.tuning().enumeration_share_factor;
    if (tally_.conflicts > kHardConflicts * (cubes + kCubesAtStart)) return most / 4;
    if (cubes < kCubesAtStart) return task_.support.size() <= kSmallSupport ? most : 1;
    return std::max(most * std::sqrt(std::min(progress() / kProgressForFullShare, 1.0)), kLeastFactor);
  }

  [[nodiscard]] RoundedCount finished_part() const override { return team_.finished_part(); }
  Counted count() override { return {finished_part()}; }
  std::shared_ptr<const Evaluator> evaluator() override {
    std::shared_ptr<const Evaluator> sum;
    team_.for_each_at_rest<enumeration::Descent>([&](enumeration::Descent& worker) {
      if (const auto own = worker.take_evaluator())
        sum = sum ? sum_evaluator(formula_->variables(), {sum, own}, {}) : own;
    });
    return sum;
  }

 private:
  std::unique_ptr<Worker> new_worker(Reservation memory) {
    return std::make_unique<enumeration::Descent>(task_, enumeration::CubeSum(*formula_, context_), std::move(memory),
                                                  tally_, budget_.tuning());
  }
  std::unique_ptr<Worker> hire() {
    Reservation memory(budget_);
    memory.resize(bytes_for_a_worker_);
    return new_worker(std::move(memory));
  }

  // Single estimates swing widely, so each only moves a running mean of their logarithms.
  void estimate(double spent_now) {
    constexpr double kRemembered = 0.3;  // About this share of all ticks.
    spent_ += spent_now;
    if (tally_.cubes == 0) return;
    latest_progress_ = spent_ / (spent_ + team_.share_left());
    const double log_total = std::log(spent_ / std::clamp(latest_progress_.load(), 1e-12, 0.999));
    const double weight = std::min(spent_now / (kRemembered * spent_), 1.0);
    log_total_ = log_total_ ? std::lerp(*log_total_, log_total, weight) : log_total;
  }

  bool resume(Ticks& ticks) override {
    constexpr double kShortestSlice = 1e7;
    constexpr double kSliceShare = 0.05;
    std::unique_lock lock(mutex_);
    for (bool has_work = true; has_work && !is_finished_ && !ticks.exhausted();) {
      Ticks slice(budget_, std::min(std::max(kShortestSlice, kSliceShare * spent_), ticks.left()));
      lock.unlock();
      const bool has_ended = team_.resume(slice);
      ticks.spend(static_cast<std::size_t>(slice.spent()));
      budget_.progress("enumerating: {} cubes", tally_.cubes.load());
      lock.lock();
      is_finished_ = is_finished_ || has_ended;
      has_work = slice.exhausted();
      estimate(slice.spent() + 1);
    }
    budget_.detail("enumeration: {} cubes, {} conflicts", tally_.cubes.load(), tally_.conflicts.load());
    return is_finished_;
  }

  const Context& context_;
  Budget& budget_ = context_.budget;
  std::shared_ptr<const Formula> formula_;
  std::uint64_t bytes_for_a_worker_;
  enumeration::Task task_;
  enumeration::Tally tally_;
  Team team_;
  std::atomic<double> latest_progress_ = 0;
  mutable std::mutex mutex_;  // For the rest.
  bool is_finished_ = false;
  double spent_ = 0;
  std::optional<double> log_total_;  // Of the ticks that the whole run is estimated to take.
};

}  // namespace

extern const Method kEnumeration{.name = "enumeration",
                                 .can = {.purposes = Abilities::kOfAnEvaluator, .lanes = true},
                                 .needs = {EngineSet::search},
                                 .is_on = &Tuning::enumeration,
                                 .restart = Method::Restart::for_support,
                                 .suits =
                                     [](const Features& features) {
                                       return features.has_waited(features.tuning().ticks_before_enumerating)
                                                  ? features.tuning().enumeration_share
                                                  : 0;
                                     },
                                 .start = [](const Features& features, Ticks& ticks) -> std::unique_ptr<Run> {
                                   Reservation memory(features.context.budget);
                                   memory.resize(bytes_to_enumerate(*features.formula, features.implied));
                                   return std::make_unique<EnumerationRun>(features.formula, features.implied,
                                                                           std::move(memory), features.context, ticks);
                                 }};

}  // namespace sumout
