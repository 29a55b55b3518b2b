#include "estimate/estimator.hpp"

#include <deque>
#include <mutex>
#include <numbers>

#include "control/shortage.hpp"
#include "control/tuning.hpp"
#include "estimate/heavy_model.hpp"
#include "estimate/sampler.hpp"
#include "relax/bounds.hpp"
#include "sumout/error.hpp"

namespace sumout {
namespace {

// Each phase gets a share of the time that is left when it begins.
constexpr double kShareForFirstGuides = 0.16;
constexpr double kShareForAModel = 0.8;
constexpr double kShareForAHeavyModel = 0.3;
constexpr double kShareForItsGuides = 0.1;
constexpr double kShareForWiderGuide = 0.25;
constexpr double kShareForARoundOfTrials = 0.12;

// How a guide is made.
struct Recipe {
  std::string_view name;
  bool over_support;
  RelaxedPlan::Kind kind;
  bool has_clauses = true;
  bool leans = false;
};

constexpr std::array<Recipe, 4> kRecipes{{
    {"upper bounds along the plan", false, RelaxedPlan::Kind::bounding},
    {"beliefs along the plan", false, RelaxedPlan::Kind::believing},
    {"beliefs over the independent support", true, RelaxedPlan::Kind::believing},
    {"the weights of the independent support", true, RelaxedPlan::Kind::believing, false},
}};

constexpr Recipe kNearAHeavyModel{"beliefs near a heavy model", false, RelaxedPlan::Kind::believing, true, true};

struct Relaxation {
  Relaxation(const Recipe& made_by, const OrderedFormula& ordered, RelaxedPlan tuned)
      : recipe(made_by), plan(std::move(tuned)), guide(ordered, plan) {}

  const Recipe& recipe;
  RelaxedPlan plan;
  Guide guide;
};

// A guide and a test to sample with, and how their latest runs went.
struct Candidate {
  std::shared_ptr<const Relaxation> relaxation;
  Sampler::Test test;
  std::unique_ptr<Sampler> sampler{};
  Tally tally{};
  std::uint32_t copies = 1;
  bool has_undecided_test = false;
  double seconds = 0;  // What one run with so many copies took.

  [[nodiscard]] std::string name() const {
    return fmt::format("{} and {}", relaxation->recipe.name,
                       test == Sampler::Test::solver ? "a SAT solver" : "propagation");
  }
  [[nodiscard]] bool has_estimate() const { return tally.mean() != -HUGE_VAL; }
  // The ticks that each test may take, if a run of one copy is to end within about so many.
  [[nodiscard]] double ticks_for_a_test(double ticks) const {
    return ticks / static_cast<double>(relaxation->guide.free_steps() + 1);
  }
  // An unbiased estimate that is poor is mostly too small. A candidate that has not finished a run may still do well.
  [[nodiscard]] double score() const {
    constexpr double kMostPenalty = 2;
    return tally.runs() == 0 ? std::numeric_limits<double>::lowest()
                             : tally.mean() - std::min(tally.spread(), kMostPenalty);
  }
};

class Estimator {
 public:
  Estimator(const Remainder& remainder, const Context& context, int threads)
      : remainder_(remainder), context_(context), budget_(context.budget), threads_(threads) {}

  Sampled run() {
    std::exception_ptr shortage;
    try {
      shortage = shortage_in([&] { run_phases(); });
    } catch (const Stopped&) {  // This is how sampling usually ends.
    }
    if (shortage && std::ranges::none_of(candidates_, &Candidate::has_estimate)) std::rethrow_exception(shortage);
    if (result_.tally.mean() != -HUGE_VAL || candidates_.empty()) return result_;
    const Candidate& best = *std::ranges::max_element(candidates_, {}, &Candidate::score);
    return {best.tally, HUGE_VAL, best.name()};
  }

 private:
  void run_phases() {
    prepare();
    if (has_no_model()) return;
    try_candidates();
    if (!candidates_[0].has_estimate() && model_.empty()) look_for_model();
    if (has_no_model()) return;
    const bool has_early_estimate = candidates_[0].has_estimate();
    if (has_early_estimate) look_for_heavy_model();
    widen_best();
    while (candidates_.size() > 1) try_candidates();
    if (!has_early_estimate) look_for_heavy_model();
    run_best();
  }

  [[nodiscard]] double seconds_left() const { return context_.options.timeout - budget_.seconds(); }
  // The ticks for each of so many tasks, which share the threads and this share of the time.
  [[nodiscard]] double ticks_for(double share, std::size_t tasks) const {
    return 1e9 * share * seconds_left() / std::ceil(static_cast<double>(tasks) / threads_);
  }

  [[nodiscard]] bool has_no_model() const { return budget_.outlook().bounds().value().log10_upper == -HUGE_VAL; }
  [[nodiscard]] double log10_with_easy(double log) const { return (log + log_easy_) / std::numbers::ln10; }

  [[nodiscard]] Ticks allowance(double ticks) const { return Ticks::by_clock(budget_, ticks); }

  void narrow_bounds(RelaxedPlan& plan, double ticks) {
    Ticks own = allowance(ticks);
    LogBounds bounds = bounds_of_plan(plan, model_, own);
    if (!heavy_.empty()) bounds.narrow({plan.lower_bound(heavy_, own), HUGE_VAL});
    bounds.narrow(remainder_.bounds);
    budget_.outlook().narrow(LogBounds::of(remainder_.easy.count) * bounds);
  }

  [[nodiscard]] std::unique_ptr<Sampler> sampler_for(const Candidate& candidate, std::uint64_t seed) const {
    const Guide& guide = candidate.relaxation->guide;
    assert(model_.empty() || model_.size() == guide.ordered().variables());
    const std::vector<Var> place = places(formulas_.front().old_variables);
    CubeSolver::Values model(model_.size());
    for (Var var = 0; var < model.size(); ++var) model[var] = model_[place[guide.ordered().old_variables[var]]];
    if (candidate.relaxation->recipe.leans) model = heavy_;
    return std::make_unique<Sampler>(guide, candidate.test, std::move(model), Random(seed).next(), budget_);
  }

  // The samplers' own solver has found no model, so this asks CaDiCaL, which is stronger.
  void look_for_model() {
    budget_.progress("looking for a model");
    RelaxedPlan plan = RelaxedPlan::within(formulas_.front(), RelaxedPlan::Kind::bounding, allowance(0), 0);
    narrow_bounds(plan, ticks_for(kShareForAModel, 1));
    for (Candidate& candidate : candidates_) candidate.sampler.reset();
  }

  // An estimate below the weight of one model is wrong, so it is credible only above a bound on those weights. A model
  // that the trials have missed raises the lower bound, and shows where to sample.
  void look_for_heavy_model() {
    const StageTimer timer("bounds", budget_.journal());
    budget_.progress("looking for a heavy model");
    // Without any estimate, sampling needs all the time.
    const double seconds = candidates_[0].has_estimate() ? kShareForAHeavyModel * seconds_left() : 0;
    const double log_lower = budget_.outlook().bounds().value().log10_lower * std::numbers::ln10 - log_easy_;
    const double harmless = std::max(result_.least_credible, log_lower);
    HeavyModel heavy = find_heavy_model(formulas_.front(), harmless, seconds, context_);
    budget_.detail("no model is heavier than log10 {:.3f}", log10_with_easy(heavy.upper_bound));
    if (heavy.upper_bound <= harmless) return;
    result_.least_credible = heavy.upper_bound;
    heavy_ = std::move(heavy.values);
    if (heavy_.empty()) return;
    const double ticks = ticks_for(kShareForItsGuides / 2, 1);
    const double bytes = static_cast<double>(budget_.memory_left()) / 4;
    relax(kRecipes[0], ticks, bytes);
    if (budget_.outlook().bounds().value().log10_lower < log10_with_easy(candidates_[0].tally.mean())) return;
    candidates_.resize(1);
    add_candidates(relax(kNearAHeavyModel, ticks, bytes));
    try_candidates();
  }

  void add_candidates(const std::shared_ptr<const Relaxation>& relaxation) {
    for (const auto test : {Sampler::Test::propagation, Sampler::Test::solver})
      candidates_.push_back({relaxation, test});
  }

  // A bounding plan also narrows the bounds.
  std::shared_ptr<const Relaxation> relax(const Recipe& recipe, double ticks, double bytes) {
    const OrderedFormula& ordered = recipe.over_support ? formulas_.back() : formulas_.front();
    const auto towards = std::span(heavy_).first(recipe.leans ? heavy_.size() : 0);
    Ticks own(budget_);
    RelaxedPlan plan = recipe.has_clauses ? RelaxedPlan::within(ordered, recipe.kind, allowance(ticks), bytes, towards)
                                          : RelaxedPlan(ordered, {ordered, numbers_below(ordered.variables()), 0, own},
                                                        recipe.kind, own);
    if (recipe.kind == RelaxedPlan::Kind::bounding) narrow_bounds(plan, ticks);
    auto relaxation = std::make_shared<const Relaxation>(recipe, ordered, std::move(plan));
    budget_.detail("{}: {} of {} variables are drawn, {} rows", recipe.name, relaxation->guide.free_steps(),
                   ordered.formula.variables(), relaxation->plan.shape().offsets.back());
    return relaxation;
  }

  void prepare() {
    const StageTimer timer("bounds", budget_.journal());
    budget_.progress("relaxing the plan");
    formulas_.emplace_back(remainder_.hard, remainder_.implied, remainder_.order);
    if (std::ranges::count(remainder_.hard.is_defined, true) != 0)
      formulas_.emplace_back(remainder_.hard, remainder_.implied, remainder_.order, true);
    const double ticks = ticks_for(kShareForFirstGuides, formulas_.size() + 1);
    const double bytes = static_cast<double>(budget_.memory_left()) / 2 / kRecipes.size();
    std::array<std::shared_ptr<const Relaxation>, kRecipes.size()> relaxations;
    budget_.arena().for_each(kRecipes.size(), [&](std::size_t index) {
      const Recipe& recipe = kRecipes[index];
      if (formulas_.size() > 1 || !recipe.over_support || !recipe.has_clauses)
        relaxations[index] = relax(recipe, ticks, bytes);
    });
    for (const auto& relaxation : relaxations) {
      if (relaxation) add_candidates(relaxation);
    }
  }

  // A second thread meanwhile tightens the bounds.
  void widen_best() {
    const StageTimer timer("bounds", budget_.journal());
    budget_.progress("relaxing the plan less");
    const Recipe& recipe = candidates_[0].relaxation->recipe;
    if (!recipe.has_clauses || !candidates_[0].has_estimate()) return;
    const double ticks = ticks_for(kShareForWiderGuide, 1);
    const double bytes = static_cast<double>(budget_.memory_left()) / 4;
    budget_.arena().for_each(threads_ > 1 && &recipe != kRecipes.data() ? 2 : 1, [&](std::size_t task) {
      const auto wider = relax(task == 0 ? recipe : kRecipes[0], ticks, bytes);
      if (task == 0) candidates_.push_back({wider, candidates_[0].test});
    });
  }

  // Runs grow until a few of them fill the ticks.
  void try_candidate(Candidate& candidate, double length, std::uint64_t seed) {
    constexpr double kRunsInATrial = 5;
    constexpr double kMostGrowth = 16;
    Ticks ticks = allowance(length);
    if (!candidate.sampler) candidate.sampler = sampler_for(candidate, seed);
    for (std::uint32_t copies = candidate.copies;
         !ticks.exhausted() && static_cast<double>(candidate.tally.runs()) < budget_.tuning().most_runs;) {
      const double ticks_before = ticks.spent();
      const double start = budget_.seconds();
      const std::optional<Sampler::Result> run =
          candidate.sampler->run(copies, candidate.ticks_for_a_test(length), ticks);
      if (!run) break;
      if (copies != std::exchange(candidate.copies, copies) && run->cubes != 0) candidate.tally = {};
      candidate.tally.add(run->log, run->cubes);
      candidate.has_undecided_test = run->has_undecided_test;
      candidate.seconds = budget_.seconds() - start;
      ticks.spend(1000);
      const double growth = std::min(ticks.left() / kRunsInATrial / (ticks.spent() - ticks_before), kMostGrowth);
      if (growth >= 2) copies = std::min(static_cast<std::uint32_t>(copies * growth), most_copies(candidate));
    }
    budget_.detail("{}: {} runs of {}, log10 {:.3f}, spread {:.2f}", candidate.name(), candidate.tally.runs(),
                   candidate.copies, log10_with_easy(candidate.tally.mean()), candidate.tally.spread());
  }

  [[nodiscard]] std::uint32_t most_copies(const Candidate& candidate) const {
    constexpr std::uint64_t kMostBytes = 256 << 20;
    const std::uint64_t fit = std::min(budget_.memory_left() / 4 / (threads_ + candidates_.size()), kMostBytes) /
                              candidate.sampler->bytes_for_a_copy();
    return static_cast<std::uint32_t>(std::clamp(static_cast<double>(fit), 1.0, budget_.tuning().most_copies));
  }

  // Gives each candidate a trial, and drops the worse half.
  void try_candidates() {
    constexpr double kUnlikelyFactor = 20;  // By Markov's inequality, an estimate is rarely so many times too large.
    const StageTimer timer("sampling", budget_.journal());
    budget_.progress("trying {} ways to sample", candidates_.size());
    const double length = ticks_for(kShareForARoundOfTrials, candidates_.size());
    const std::uint64_t seed = random_.next();
    budget_.arena().for_each(candidates_.size(),
                             [&](std::size_t index) { try_candidate(candidates_[index], length, seed + index); });
    std::ranges::stable_sort(candidates_, std::greater{}, &Candidate::score);
    for (const Candidate& candidate : candidates_)
      result_.least_credible = std::max(result_.least_credible, candidate.tally.mean() - std::log(kUnlikelyFactor));
    candidates_.resize(std::max<std::size_t>(candidates_.size() / 2, 1));
  }

  // The trials' runs are left out, since the best of several is too large on average.
  void run_best() {
    assert(!candidates_.empty() && result_.tally.runs() == 0);
    constexpr double kRunsWanted = 16;
    constexpr double kLeastRunsOfAThread = 3;
    constexpr double kTestAllowance =
        4;  // Few tests need all their ticks, so together they may have more than the run.
    const auto most_runs = static_cast<std::uint64_t>(budget_.tuning().most_runs);
    const StageTimer timer("sampling", budget_.journal());
    Candidate& candidate = candidates_[0];
    const double seconds = seconds_left() / std::max(kRunsWanted / threads_, kLeastRunsOfAThread);
    const auto copies = static_cast<std::uint32_t>(std::clamp<double>(
        candidate.tally.runs() == 0 || candidate.has_undecided_test ? 1
                                                                    : candidate.copies * seconds / candidate.seconds,
        1, most_copies(candidate)));
    result_.method = candidate.name();
    if (candidate.relaxation->recipe.leans) result_.least_credible = HUGE_VAL;
    const std::uint64_t seed = random_.next();
    std::mutex tallying;
    budget_.arena().for_each(threads_, [&](std::size_t thread) {
      const std::unique_ptr<Sampler> sampler =
          thread == 0 ? std::move(candidate.sampler) : sampler_for(candidate, seed + thread);
      Ticks ticks(budget_);
      for (std::uint64_t runs = 0; runs < most_runs;) {
        const Sampler::Result run =
            sampler->run(copies, candidate.ticks_for_a_test(kTestAllowance * 1e9 * seconds), ticks).value();
        const std::lock_guard lock(tallying);
        result_.tally.add(run.log, run.cubes);
        if (run.has_undecided_test) result_.least_credible = HUGE_VAL;
        runs = result_.tally.runs();
        budget_.detail("a run of {}: log10 {:.3f}", copies, log10_with_easy(run.log));
        budget_.progress("{} samples", result_.tally.samples());
      }
    });
  }

  const Remainder& remainder_;
  const Context& context_;
  Budget& budget_;
  int threads_;
  double log_easy_ = log_of(remainder_.easy.count.value);
  Random random_{context_.options.seed};
  std::deque<OrderedFormula> formulas_;  // In the plan's order, and perhaps again with the independent support on top.
  CubeSolver::Values model_;             // A model of the first formula. It is empty while none is known.
  CubeSolver::Values heavy_;  // The heaviest model of the first formula that has been found, if that can matter.
  std::vector<Candidate> candidates_;
  Sampled result_;
};

}  // namespace

Sampled sample_remainder(const Remainder& remainder, const Context& context) {
  assert(context.options.timeout > 0 && remainder.hard.variables() != 0);
  return Estimator(remainder, context, context.budget.arena().threads()).run();
}

}  // namespace sumout
