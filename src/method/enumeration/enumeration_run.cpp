#include "method/enumeration/enumeration_run.hpp"

#include "method/method.hpp"

namespace sumout {
namespace {

constexpr std::size_t kTicksToLoadALiteral = 80;

// The memory that the descent needs at its start. Blocking needs as much again.
std::uint64_t bytes_to_enumerate(const Formula& formula, const Lists<Lit>& implied) {
  constexpr std::uint64_t kLiteralsForOneOfAnXor = 16;
  const std::uint64_t in_xors = formula.xors.items().size();
  return 400 * (formula.variables() + in_xors) +
         60 * (formula.clauses.items().size() + implied.items().size() + kLiteralsForOneOfAnXor * in_xors);
}

Reservation reserved_to_enumerate(const Formula& formula, const Lists<Lit>& implied, Budget& budget) {
  Reservation memory(budget);
  memory.resize(bytes_to_enumerate(formula, implied));
  return memory;
}

}  // namespace

EnumerationRun::EnumerationRun(const Formula& formula, const Lists<Lit>& implied, const Context& context, Ticks& ticks)
    : budget_(context.budget),
      memory_(reserved_to_enumerate(formula, implied, budget_)),
      task_(formula, implied),
      empty_sum_(formula, context),
      descent_(task_, empty_sum_, budget_.tuning()),
      bytes_at_start_(memory_.bytes()) {
  assert(!has_maximised(formula));
  ticks.spend(kTicksToLoadALiteral * (task_.clauses.items().size() + task_.implied.items().size()));
}

// Blocking cannot tell how much is left. But if it has covered more than the descent, it is further on by that ratio.
// Single estimates swing widely, so each only moves a running mean of their logarithms.
void EnumerationRun::estimate(double spent_now) {
  constexpr double kRemembered = 0.3;  // About this share of all ticks.
  spent_ += spent_now;
  if (descent_.sum().cubes() == 0) return;
  const double lead = blocking_ ? blocking_->sum().volume() / descent_.sum().volume() : 0;
  const double done = -std::expm1(std::max(lead, 1.0) * std::log1p(-std::min(descent_.progress(), 0.999)));
  const double log_total = std::log(spent_ / std::max(done, 1e-12));
  const double weight = std::min(spent_now / (kRemembered * spent_), 1.0);
  log_total_ = log_total_ ? std::lerp(*log_total_, log_total, weight) : log_total;
}

double EnumerationRun::progress() const {
  constexpr double kMostProgress = 0.95;
  if (complete_ != nullptr) return 1;
  return log_total_ ? std::min(spent_ / std::exp(*log_total_), kMostProgress) : 0;
}

bool EnumerationRun::is_hopeless() const {
  constexpr std::uint64_t kCubesBeforeJudging = 20;
  constexpr double kHopelessProgress = 1e-7;
  return descent_.sum().cubes() >= kCubesBeforeJudging && descent_.progress() < kHopelessProgress;
}

// The share is large while the end is near or the support is small. It is also raised where models are hard to find,
// since search has the same trouble there, and a weaker solver.
double EnumerationRun::share_factor() const {
  constexpr double kLeastFactor = 0.1;
  constexpr double kProgressForFullShare = 0.03;
  constexpr std::uint64_t kHardConflicts = 200;  // For each cube, and for some more at the start.
  constexpr std::uint64_t kCubesAtStart = 10;
  constexpr std::size_t kSmallSupport = 128;
  if (is_hopeless()) return kLeastFactor;
  const double most = budget_.tuning().enumeration_promise;
  if (descent_.solver().conflicts() > kHardConflicts * (descent_.sum().cubes() + kCubesAtStart)) return most / 4;
  if (descent_.sum().cubes() < kCubesAtStart) return task_.support.size() <= kSmallSupport ? most : 1;
  return std::max(most * std::sqrt(std::min(progress() / kProgressForFullShare, 1.0)), kLeastFactor);
}

// The share of this run's ticks that blocking should have had.
double EnumerationRun::blocking_share() const {
  constexpr double kLeastShare = 0.05;
  constexpr double kMostShare = 0.92;
  constexpr double kTicksWorthBlocking = 2e7;
  if (const double forced = budget_.tuning().forced_blocking; forced >= 0) return has_dropped_blocking_ ? 0 : forced;
  const double set_up = kTicksToLoadALiteral * static_cast<double>(task_.clauses.items().size());
  if (has_dropped_blocking_ || is_hopeless() || descent_.spent() < kTicksWorthBlocking + set_up) return 0;
  if (!blocking_ || descent_.sum().cubes() == 0) return kMostShare;
  const double ratio =
      (blocking_->sum().volume() + 1) / (blocking_->spent() + 1) / (descent_.sum().volume() / descent_.spent());
  return std::clamp(1 - 1 / (1 + ratio * ratio * ratio), kLeastShare, kMostShare);
}

// Each blocking clause slows the solver, so with many of them the descent is sure to be faster.
void EnumerationRun::resume_blocking(Ticks& ticks) {
  constexpr std::uint64_t kMostBlockingClauses = 20'000;
  constexpr std::uint64_t kBytesOfALiteral = 80;
  const auto fits = [&](std::size_t literals, std::size_t bytes_of_cubes) {
    return blocking_memory_.try_resize(bytes_at_start_ + kBytesOfALiteral * literals + bytes_of_cubes);
  };
  if (!blocking_ && fits(task_.clauses.items().size(), 0)) blocking_.emplace(task_, empty_sum_, ticks);
  while (blocking_ && blocking_->sum().cubes() < kMostBlockingClauses &&
         fits(blocking_->literals(), blocking_->sum().bytes())) {
    if (blocking_->resume(ticks)) complete_ = &blocking_->sum();
    if (complete_ != nullptr || ticks.exhausted()) return;
  }
  blocking_.reset();
  blocking_memory_ = Reservation(budget_);
  has_dropped_blocking_ = true;
}

bool EnumerationRun::resume(Ticks& ticks) {
  constexpr double kShortestSlice = 1e7;
  constexpr double kSliceShare = 0.05;
  while (complete_ == nullptr && !ticks.exhausted()) {
    const double in_blocking = blocking_ ? blocking_->spent() : 0;
    const double in_both = in_blocking + descent_.spent();
    Ticks slice(budget_, std::min(std::max(kShortestSlice, kSliceShare * in_both), ticks.left()));
    if (in_blocking < blocking_share() * (in_both + 1)) {
      resume_blocking(slice);
    } else if (descent_.resume(slice)) {
      complete_ = &descent_.sum();
    }
    ticks.spend(static_cast<std::size_t>(slice.spent()));
    estimate(slice.spent() + 1);
    memory_.resize(bytes_at_start_ + 2 * descent_.solver().state().bytes() + descent_.sum().bytes());
    budget_.progress("enumerating: {} cubes", descent_.sum().cubes());
  }
  budget_.detail(
      "enumeration: {} cubes and {} conflicts in {:.0f} M ticks by descent, {} cubes in {:.0f} M by blocking",
      descent_.sum().cubes(), descent_.solver().conflicts(), descent_.spent() / 1e6,
      blocking_ ? blocking_->sum().cubes() : 0, blocking_ ? blocking_->spent() / 1e6 : 0);
  return complete_ != nullptr;
}

RoundedCount EnumerationRun::finished_part() const {
  const bool blocking_leads = blocking_ && blocking_->sum().volume() > descent_.sum().volume();
  return (blocking_leads ? blocking_->sum() : descent_.sum()).total();
}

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
