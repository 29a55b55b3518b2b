// Counts by covering the models with cubes of shown values. It needs no plan, and suits formulas with few such cubes.
#include "method/enumeration/descent.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

Reservation reserved_to_enumerate(const Formula& formula, const Lists<Lit>& implied, Budget& budget) {
  constexpr std::uint64_t kLiteralsForOneOfAnXor = 16;
  const std::uint64_t in_xors = formula.xors.items().size();
  Reservation memory(budget);
  memory.resize(400 * (formula.variables() + in_xors) +
                60 * (formula.clauses.items().size() + implied.items().size() + kLiteralsForOneOfAnXor * in_xors));
  return memory;
}

class EnumerationRun final : public Run {
 public:
  EnumerationRun(const Formula& formula, const Lists<Lit>& implied, const Context& context, Ticks& ticks)
      : budget_(context.budget),
        memory_(reserved_to_enumerate(formula, implied, budget_)),
        task_(formula, implied),
        descent_(task_, {formula, context}, budget_.tuning()),
        bytes_at_start_(memory_.bytes()) {
    constexpr std::size_t kTicksToLoadALiteral = 80;
    assert(!has_maximised(formula));
    ticks.spend(kTicksToLoadALiteral * (task_.clauses.items().size() + task_.implied.items().size()));
  }

  [[nodiscard]] double progress() const override {
    constexpr double kMostProgress = 0.95;
    if (descent_.is_finished()) return 1;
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
    if (descent_.sum().cubes() >= kCubesBeforeJudging && descent_.progress() < kHopelessProgress) return kLeastFactor;
    const double most = budget_.tuning().enumeration_share_factor;
    if (descent_.solver().conflicts() > kHardConflicts * (descent_.sum().cubes() + kCubesAtStart)) return most / 4;
    if (descent_.sum().cubes() < kCubesAtStart) return task_.support.size() <= kSmallSupport ? most : 1;
    return std::max(most * std::sqrt(std::min(progress() / kProgressForFullShare, 1.0)), kLeastFactor);
  }

  [[nodiscard]] RoundedCount finished_part() const override { return descent_.sum().total(); }
  Counted count() override { return {finished_part()}; }
  std::shared_ptr<const Evaluator> evaluator() override { return descent_.take_evaluator(); }

 private:
  // Single estimates swing widely, so each only moves a running mean of their logarithms.
  void estimate(double spent_now) {
    constexpr double kRemembered = 0.3;  // About this share of all ticks.
    spent_ += spent_now;
    if (descent_.sum().cubes() == 0) return;
    const double log_total = std::log(spent_ / std::clamp(descent_.progress(), 1e-12, 0.999));
    const double weight = std::min(spent_now / (kRemembered * spent_), 1.0);
    log_total_ = log_total_ ? std::lerp(*log_total_, log_total, weight) : log_total;
  }

  bool resume(Ticks& ticks) override {
    constexpr double kShortestSlice = 1e7;
    constexpr double kSliceShare = 0.05;
    while (!descent_.is_finished() && !ticks.exhausted()) {
      Ticks slice(budget_, std::min(std::max(kShortestSlice, kSliceShare * spent_), ticks.left()));
      descent_.resume(slice);
      ticks.spend(static_cast<std::size_t>(slice.spent()));
      estimate(slice.spent() + 1);
      memory_.resize(bytes_at_start_ + 2 * descent_.solver().state().bytes() + descent_.sum().bytes());
      budget_.progress("enumerating: {} cubes", descent_.sum().cubes());
    }
    budget_.detail("enumeration: {} cubes, {} conflicts", descent_.sum().cubes(), descent_.solver().conflicts());
    return descent_.is_finished();
  }

  Budget& budget_;
  Reservation memory_;
  enumeration::Task task_;
  enumeration::Descent descent_;
  std::uint64_t bytes_at_start_;
  double spent_ = 0;
  std::optional<double> log_total_;  // Of the ticks that the whole run is estimated to take.
};

}  // namespace

extern const Method kEnumeration{
    .name = "enumeration",
    .can = {.purposes = Abilities::kOfAnEvaluator},
    .needs = {EngineSet::search},
    .is_on = &Tuning::enumeration,
    .restart = Method::Restart::for_support,
    .suits =
        [](const Features& features) {
          return features.has_waited(features.tuning().ticks_before_enumerating) ? features.tuning().enumeration_share
                                                                                 : 0;
        },
    .start = [](const Features& features, Ticks& ticks) -> std::unique_ptr<Run> {
      return std::make_unique<EnumerationRun>(*features.formula, features.implied, features.context, ticks);
    }};

}  // namespace sumout
