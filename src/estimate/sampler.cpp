#include "estimate/sampler.hpp"

#include "control/tuning.hpp"

namespace sumout {

Sampler::Sampler(const Guide& guide, Test test, CubeSolver::Values model, std::uint64_t seed, Budget& budget)
    : guide_(guide),
      test_(test),
      random_(seed),
      memory_(budget),
      solver_(guide.ordered(), budget),
      first_model_(std::move(model)) {}

bool Sampler::is_yes(CubeSolver::Answer answer) {
  if (answer == CubeSolver::Answer::unknown) throw OutOfTicks();
  return answer == CubeSolver::Answer::yes;
}

CubeSolver::Answer Sampler::test(const Particle& particle, Lit lit, Ticks& ticks) {
  if (test_ == Test::solver && (particle.values[lit.var()] != 0) == lit.positive()) return CubeSolver::Answer::yes;
  if (!solver_.enter(particle.step, lit, ticks)) return CubeSolver::Answer::no;
  return test_ == Test::solver ? solver_.mend(particle.values, flips_, ticks) : CubeSolver::Answer::yes;
}

// A value that is unlikely to get a copy is tested only once it has one. Empty if neither value is possible.
std::optional<Sampler::Odds> Sampler::tested_odds(const Particle& particle, Odds odds, Ticks& ticks) {
  constexpr double kLeastCopiesTested = 0.02;
  constexpr double kCopiesIfUndecided = 1e-4;
  const Lit likely = odds.likely;
  odds.is_tested = odds.chance * particle.copies >= kLeastCopiesTested;
  for (const Lit lit : {~likely, likely}) {
    if (lit != likely && !odds.is_tested) continue;
    Ticks testing(ticks.budget(), std::min(ticks_for_a_test_, ticks.left()));
    const CubeSolver::Answer answer = test(particle, lit, testing);
    ticks.spend(static_cast<std::size_t>(testing.spent()));
    if (answer == CubeSolver::Answer::unknown) {
      has_undecided_test_ = true;
      return Odds{~lit, kCopiesIfUndecided / particle.copies};
    }
    if (answer == CubeSolver::Answer::no)
      return is_yes(test(particle, ~lit, ticks)) ? std::optional(Odds{~lit, 0}) : std::nullopt;
  }
  return odds;
}

// Returns whether the particle goes on.
bool Sampler::branch(Particle& particle, const std::array<Guide::Gain, 2>& gains, Ticks& ticks) {
  const Var var = guide_.steps()[particle.step];
  const double lead = gains[1].total() - gains[0].total();
  const std::optional<Odds> odds =
      tested_odds(particle, {Lit::of(var, lead > 0), 1 / (1 + std::exp(std::abs(lead)))}, ticks);
  if (!odds || gains[odds->likely.positive() ? 1 : 0].total() == -HUGE_VAL) return false;
  const auto go = [&](Particle& taker, Lit lit, std::uint32_t copies, double expected_copies) {
    const std::uint8_t value = lit.positive() ? 1 : 0;
    if (test_ == Test::solver && taker.values[var] != value) {
      for (const Var flipped : flips_) taker.values[flipped] ^= 1;
    }
    taker.values[var] = value;
    taker.copies = copies;
    taker.weight += gains[value].weight - (expected_copies < 1 ? std::log(expected_copies) : 0);
    taker.guess += gains[value].guess;
    ++taker.step;
  };
  const auto go_on = [&](Lit lit, std::uint32_t copies, double expected_copies) {
    go(particle, lit, copies, expected_copies);
    return solver_.enter(particle.step - 1, lit, ticks);
  };
  const Lit other = ~odds->likely;
  assert(particle.copies != 0 && odds->chance >= 0 && odds->chance <= 0.5);
  const double expected = odds->chance * particle.copies;
  const auto copies = static_cast<std::uint32_t>(expected + random_.uniform());
  if (copies != 0 && (odds->is_tested || is_yes(test(particle, other, ticks)))) {
    if (copies == particle.copies) return go_on(other, copies, expected);
    go(waiting_.emplace_back(particle), other, copies, expected);
  }
  return copies < particle.copies && go_on(odds->likely, particle.copies - copies, particle.copies - expected);
}

bool Sampler::take_step(Particle& particle, Ticks& ticks) {
  assert(particle.step < guide_.free_steps());
  if (ticks.exhausted()) throw OutOfTicks();
  ticks.spend(guide_.ticks_for(particle.step));
  const Var var = guide_.steps()[particle.step];
  std::uint8_t* const values = particle.values.data();
  particle.guess -= guide_.former_guess(particle.step, values);
  if (solver_.state().is_open(Lit::of(var))) {
    solver_.mark();
    std::array<Guide::Gain, 2> gains;
    for (int turn = 0; turn < 2; ++turn) {
      values[var] ^= 1;
      gains[values[var]] = guide_.gain(particle.step, values);
    }
    return std::max(gains[0].total(), gains[1].total()) != -HUGE_VAL && branch(particle, gains, ticks);
  }
  values[var] = solver_.state().is_true(Lit::of(var)) ? 1 : 0;
  solver_.add_implied(Lit::of(var, values[var] != 0));
  const Guide::Gain gain = guide_.gain(particle.step++, values);
  particle.weight += gain.weight;
  particle.guess += gain.guess;
  return gain.total() != -HUGE_VAL;
}

// Adds the weights of the defined variables.
bool Sampler::finish(Particle& particle, Ticks& ticks) {
  assert(particle.step == guide_.free_steps());
  if (guide_.needs_model() && test_ != Test::solver && !is_yes(solver_.find_model(particle.values, ticks)))
    return false;
  for (std::size_t step = particle.step; step < guide_.steps().size(); ++step)
    particle.weight += guide_.gain(step, particle.values.data()).weight;
  ticks.spend(30 * (guide_.steps().size() - particle.step));
  return true;
}

void Sampler::run_stage(std::size_t end, Ticks& ticks) {
  while (!waiting_.empty()) {
    ticks.spend(bytes_for_a_copy() / 16);
    Particle particle = std::move(waiting_.back());
    waiting_.pop_back();
    // What has been learnt meanwhile may refute its cube.
    bool lives = solver_.move_to(guide_.steps().first(particle.step), particle.values, ticks);
    while (lives && particle.step < end) lives = take_step(particle, ticks);
    if (lives && (end < guide_.free_steps() || finish(particle, ticks))) arrived_.push_back(std::move(particle));
  }
}

// Deals the copies anew in proportion to weight times guess. One random offset serves all particles.
void Sampler::deal(std::uint32_t copies) {
  assert(waiting_.empty());
  double total = -HUGE_VAL;
  for (const Particle& particle : arrived_) total = log_sum(total, particle.weight + particle.guess);
  double carry = random_.uniform();
  for (; !arrived_.empty(); arrived_.pop_back()) {
    Particle& particle = arrived_.back();
    const double log_expected = std::log(copies) + particle.weight + particle.guess - total;
    carry += std::exp(log_expected);
    particle.copies = static_cast<std::uint32_t>(carry);
    carry -= particle.copies;
    particle.weight -= std::min(log_expected, 0.0);
    if (particle.copies != 0) waiting_.push_back(std::move(particle));
  }
}

std::optional<Sampler::Result> Sampler::run(std::uint32_t copies, double ticks_for_a_test, Ticks& ticks) {
  constexpr Result kNoModel{-HUGE_VAL, 0, false};
  assert(copies != 0);
  if (guide_.start() == -HUGE_VAL) return kNoModel;
  ticks_for_a_test_ = ticks_for_a_test;
  has_undecided_test_ = false;
  memory_.resize(copies * bytes_for_a_copy() + 2 * solver_.state().bytes());
  const std::size_t stages =
      std::min(static_cast<std::size_t>(ticks.tuning().sampling_stages), copies > 1 ? guide_.free_steps() / 2 + 1 : 1);
  try {
    if (test_ == Test::propagation) first_model_.resize(guide_.ordered().formula.variables());
    if (first_model_.empty() && !is_yes(solver_.find_model(first_model_, ticks))) return kNoModel;
    arrived_.clear();
    waiting_.assign(1, {first_model_, 0, copies, guide_.start(), 0});
    for (std::size_t stage = 1; stage <= stages; ++stage) {
      run_stage(guide_.free_steps() * stage / stages, ticks);
      if (stage < stages) deal(copies);
    }
  } catch (const OutOfTicks&) {
    return std::nullopt;
  }
  double total = -HUGE_VAL;
  for (const Particle& particle : arrived_) total = log_sum(total, particle.weight);
  return Result{total, arrived_.size(), has_undecided_test_};
}

}  // namespace sumout
