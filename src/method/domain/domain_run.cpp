// Answers for a formula by searching the constraint satisfaction problem that it encodes.
#include "formula/footprint.hpp"
#include "method/domain/domain_search.hpp"
#include "method/method.hpp"

namespace sumout {
namespace domain {
namespace {

// The table of binary clauses that finds the groups, and then two copies of the conflicts.
std::uint64_t bytes_for_csp(const Formula& formula) {
  constexpr std::uint64_t kBytesForConflicts = 2 << 20;
  return bytes_for(Footprint::planning, formula) + kBytesForConflicts;
}

// Whether it is worth keeping the formula for a closer look. This costs little.
bool may_suit(const Formula& formula, const Context& context) {
  constexpr std::size_t kMostLiterals = 1'000'000;
  if (formula.variables() > 64 * Csp::kMostWords || formula.literals() > kMostLiterals) return false;
  // The search weighs all values before it can pause, and its ticks take no account of a number's length.
  constexpr int kMostBytesInAWeight = 512;
  const auto is_long = [](const Number& weight) { return weight.boxed_bytes() > kMostBytesInAWeight; };
  if (context.arithmetic.is_exact() ? std::ranges::any_of(formula.weights, is_long)
                                    : context.arithmetic.bits > 8 * kMostBytesInAWeight)
    return false;
  return bytes_for_csp(formula) <= context.budget.memory_left() / kPartOfMemory;
}

// The other methods may spend more under projection, where they need not list the shown assignments, and for reuse,
// where their evaluators need not search again.
double share(const Features& features) {
  constexpr double kWaitForALiteral = 1000;  // Looking for an encoding takes about a tenth of this.
  constexpr double kShareToStart = 0.5;
  constexpr double kMoreForOthers = 8;
  const Tuning& tuning = features.tuning();
  const Formula& formula = *features.formula;
  const double wait = std::max(tuning.ticks_before_domains, kWaitForALiteral * static_cast<double>(formula.literals()));
  if (features.spent < wait || !features.context.options.plan.empty()) return 0;
  if (features.predicted == HUGE_VAL && !may_suit(formula, features.context)) return 0;
  const bool favours_others = has_hidden(formula) || features.context.purpose == Purpose::reuse;
  return features.share_by_nearness(tuning.part_beside_domains * (favours_others ? kMoreForOthers : 1),
                                    features.spent < tuning.young_ticks ? kShareToStart : tuning.least_domain_share);
}

class DomainRun final : public Run {
 public:
  // The memory is for the CSP.
  DomainRun(std::unique_ptr<DomainSearch> first, double likeness, Reservation memory, const Context& context)
      : budget_(context.budget),
        likeness_(likeness),
        memory_(std::move(memory)),
        first_(*first),
        team_(
            std::move(first), context.repeats() ? Team::Hire() : [this] { return first_.colleague(); }, budget_) {}

  [[nodiscard]] int lanes() const override { return team_.lanes(); }
  [[nodiscard]] double progress() const override { return team_.progress(); }
  [[nodiscard]] double share_factor() const override {
    constexpr double kSteepness = 6;
    return std::pow(likeness_ / std::max(likeness_, budget_.tuning().least_csp_likeness), kSteepness);
  }
  Counted count() override { return {team_.finished_part()}; }
  std::shared_ptr<const Evaluator> evaluator() override {
    std::vector<DomainSearch*> workers;
    team_.for_each_at_rest<DomainSearch>([&](DomainSearch& worker) { workers.push_back(&worker); });
    return team_.finished_part().value.is_zero() ? nullptr : first_.evaluator(workers);
  }

 private:
  bool resume(Ticks& ticks) override {
    // The length of the first turn was chosen before the likeness was known.
    if (!has_had_turn_.exchange(true) && share_factor() < 1) return false;
    const StageTimer timer("search", budget_.journal());
    budget_.progress("searching on domains");
    return team_.resume(ticks);
  }

  Budget& budget_;
  double likeness_;
  Reservation memory_;
  DomainSearch& first_;
  Team team_;
  std::atomic<bool> has_had_turn_ = false;
};

std::unique_ptr<Run> start(const Features& features, Ticks& ticks) {
  constexpr double kNegligible = 0.3;  // Of the likeness that earns a full share. It would earn under a thousandth.
  const Formula& formula = *features.formula;
  assert(!has_maximised(formula));
  Reservation memory(features.context.budget);
  memory.resize(bytes_for_csp(formula));
  std::shared_ptr<const Csp> csp = as_csp(formula, kNegligible * features.tuning().least_csp_likeness, ticks);
  if (!csp) return nullptr;
  return std::make_unique<DomainRun>(
      (has_hidden(formula) ? projected_search : component_search)(csp, formula, features.context), csp->likeness,
      std::move(memory), features.context);
}

}  // namespace
}  // namespace domain

// It lasts, because the simplifier takes such encodings apart.
extern const Method kDomainSearch{.name = "domain",
                                  .can = {.purposes = Abilities::kOfAnEvaluator, .xors = false, .lanes = true},
                                  .needs = {EngineSet::search},
                                  .is_on = &Tuning::domain_search,
                                  .restart = Method::Restart::never,
                                  .suits = domain::share,
                                  .start = domain::start};

}  // namespace sumout
