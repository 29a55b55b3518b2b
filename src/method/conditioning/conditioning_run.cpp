// Conditioning as a method: when it suits, its run and its evaluator.
#include <algorithm>
#include <cmath>

#include "method/conditioning/conditioning.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

constexpr std::string_view kConditioningName = "conditioning";

// Falls smoothly from 1 to 0, and is a half where the value equals the limit.
double fading(double value, double limit) { return 1 / (1 + std::pow(value / limit, 16)); }

// The distinct pairs of variables that the clauses join, as a share of those that random clauses would join. The
// clauses of a gate or a constraint join the same pairs again and again. A literal is paired only with the next few of
// its clause, so that a long clause counts for no more than its length.
double variety_of_pairs(const Formula& formula) {
  constexpr std::size_t kPartners = 4;
  std::vector<std::pair<Var, Var>> joined;
  for (const std::span<const Lit> clause : formula.clauses) {
    for (std::size_t i = 0; i < clause.size(); ++i) {
      for (std::size_t j = i - std::min(i, kPartners); j < i; ++j)
        joined.emplace_back(std::minmax({clause[i].var(), clause[j].var()}));
    }
  }
  const double pairs = 1 + 0.5 * formula.variables() * (formula.variables() - 1.0);
  const double expected = -pairs * std::expm1(-(1 + static_cast<double>(joined.size())) / pairs);
  std::ranges::sort(joined);
  return static_cast<double>(std::unique(joined.begin(), joined.end()) - joined.begin()) / expected;
}

// From 0 to 1: how much the formula is like a small random one. A larger one is either easy for all, or beyond reach.
double randomness(const Formula& formula, std::uint32_t width, const Tuning& tuning) {
  constexpr double kLeastVariety = 0.75;
  constexpr double kMostVariables = 400;
  return fading(formula.variables(), kMostVariables) * fading(kLeastVariety, variety_of_pairs(formula)) *
         fading(tuning.width_for_conditioning * formula.variables(), width + 1);
}

// It holds what a run has found under the formula's own weights, and leaves all other weights to the other methods.
class ConditioningEvaluator final : public Evaluator {
 public:
  ConditioningEvaluator(std::shared_ptr<const Formula> formula, Arithmetic arithmetic, Derivatives known,
                        conditioning::Forks forks)
      : formula_(std::move(formula)), arithmetic_(arithmetic), known_(std::move(known)), forks_(std::move(forks)) {}

  [[nodiscard]] Counted count(std::span<const Number> weights, const Context& context) const override {
    return differentiate(weights, context).total;
  }

  [[nodiscard]] Derivatives differentiate(std::span<const Number> weights, const Context& context) const override {
    const Formula weighed = with_weights(*formula_, weights);
    if (const std::optional<Roundings> distance = distance_to(weighed, context.arithmetic)) {
      Derivatives result = known_;
      result.total.count.roundings += *distance;
      for (RoundedCount& derivative : result.by_state.items()) derivative.roundings += *distance;
      return result;
    }
    Context others = context;
    others.purpose = Purpose::marginals;
    others.barred.add(kConditioningName);
    return solved(weighed, {}, others)->evaluator()->differentiate(weighed.weights, others);
  }

  [[nodiscard]] std::optional<Draws> draw([[maybe_unused]] std::span<const Number> weights, std::size_t count,
                                          Chooser& chooser, const Context& context) const override {
    assert(known_.by_state.empty() && distance_to(with_weights(*formula_, weights), context.arithmetic));
    const Weights own(*formula_, arithmetic_);
    Draws draws(count, formula_->variables(), context.budget);
    Ticks ticks(context.budget);
    conditioning::Conditioning(*formula_, own, Purpose::samples, context.budget).draw(forks_, chooser, draws, ticks);
    return draws;
  }

 private:
  // The roundings that lie between these weights and the formula's own, or nothing if they differ by more than one
  // each. The simplifier multiplies the weights of equivalent literals exactly, but an evaluator's caller rounds them.
  [[nodiscard]] std::optional<Roundings> distance_to(const Formula& weighed, Arithmetic arithmetic) const {
    if (arithmetic.bits != arithmetic_.bits || arithmetic.maximum != arithmetic_.maximum) return std::nullopt;
    const Number tolerance = arithmetic.is_exact() ? 0 : Number::wide(1, -Arithmetic::kDouble - 1);
    Roundings distance;
    for (Lit lit; lit.code < weighed.weights.size(); ++lit.code) {
      const Number own = arithmetic.convert(formula_->weight(lit));
      const Number difference = absolute(arithmetic.convert(weighed.weight(lit)) - own);
      if (tolerance * own < difference) return std::nullopt;
      if (!difference.is_zero()) distance += Roundings::of_conversion(true);
    }
    return distance;
  }

  std::shared_ptr<const Formula> formula_;
  Arithmetic arithmetic_;
  Derivatives known_;  // It has only the total, unless the run was for marginals.
  conditioning::Forks forks_;
};

class ConditioningRun final : public Run {
 public:
  ConditioningRun(std::shared_ptr<const Formula> formula, std::uint32_t width, const Context& context)
      : budget_(context.budget),
        formula_(std::move(formula)),
        weights_(*formula_, context.arithmetic),
        purpose_(context.purpose),
        team_(
            new_worker(false),
            context.repeats() || gives_models(purpose_) ? Team::Hire() : [this] { return new_worker(true); }, budget_),
        randomness_(randomness(*formula_, width, budget_.tuning())) {
    budget_.detail("conditioning: randomness {:.2f}", randomness_);
  }

  [[nodiscard]] int lanes() const override { return team_.lanes(); }
  // With structure, a few branches hold nearly all the work, and the others go by too fast to mean much.
  [[nodiscard]] double progress() const override { return std::pow(team_.progress(), 3 - 2 * randomness_); }
  [[nodiscard]] double share_factor() const override {
    constexpr double kHopelessTicks = 1e13;
    constexpr double kLeastFactor = 0.1;
    if (spent() > 0 && predicted_ticks() > kHopelessTicks) return kLeastFactor;
    return std::pow(budget_.tuning().conditioning_share_factor, randomness_);
  }
  [[nodiscard]] RoundedCount finished_part() const override { return team_.finished_part(); }
  Counted count() override { return {finished_part()}; }
  std::shared_ptr<const Evaluator> evaluator() override {
    Derivatives known{count(), {}};
    if (known.total.count.value.is_zero()) return nullptr;
    conditioning::Forks forks;
    team_.for_each_at_rest<conditioning::Conditioning>([&](conditioning::Conditioning& worker) {
      if (gives_models(purpose_)) forks = worker.take_forks();
      if (purpose_ != Purpose::marginals) return;
      Lists<RoundedCount> own = worker.derivatives();
      for (std::size_t i = 0; i < known.by_state.items().size(); ++i) own.items()[i] += known.by_state.items()[i];
      known.by_state = std::move(own);
    });
    return std::make_shared<ConditioningEvaluator>(formula_, weights_.arithmetic(), std::move(known), std::move(forks));
  }

 private:
  bool resume(Ticks& ticks) override {
    const StageTimer timer("search", budget_.journal());
    return team_.resume(ticks);
  }

  [[nodiscard]] std::unique_ptr<Worker> new_worker(bool is_idle) const {
    return std::make_unique<conditioning::Conditioning>(*formula_, weights_, purpose_, budget_, is_idle);
  }

  Budget& budget_;
  std::shared_ptr<const Formula> formula_;
  Weights weights_;
  Purpose purpose_;
  Team team_;
  double randomness_;
};

// Each decision reads all the clauses that are left, and nothing is learnt or cached. So the share fades with the
// formula's size, and the method waits until its share pays for its set-up.
double conditioning_share(const Features& features) {
  constexpr double kMostLiterals = 50'000;
  constexpr double kTicksToLoadALiteral = 20;
  const Formula& formula = *features.formula;
  const auto literals = static_cast<double>(formula.literals());
  const double share = features.tuning().conditioning_share * fading(literals, kMostLiterals) *
                       fading(formula.variables(), features.tuning().variables_for_conditioning);
  const bool has_waited = share * features.spent > kTicksToLoadALiteral * literals;
  return has_waited && conditioning::WordTables::suit(formula, features.context.arithmetic) ? share : 0;
}

}  // namespace

extern const Method kConditioning{
    .name = kConditioningName,
    .can = {.purposes = any_of({Purpose::count, Purpose::samples, Purpose::heaviest, Purpose::marginals}),
            .xors = false,
            .lanes = true},
    .needs = {EngineSet::search | EngineSet::table_steps},
    .is_on = &Tuning::conditioning,
    .restart = Method::Restart::for_support,
    .suits = conditioning_share,
    .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
      return std::make_unique<ConditioningRun>(features.formula, features.planned->plan.width(), features.context);
    }};

}  // namespace sumout
