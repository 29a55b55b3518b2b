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

std::unique_ptr<Run> start(const Features& features, Ticks& ticks) {
  constexpr double kNegligible = 0.3;  // Of the likeness that earns a full share. It would earn under a thousandth.
  const Formula& formula = *features.formula;
  assert(!has_maximised(formula));
  Reservation memory(features.context.budget);
  memory.resize(bytes_for_csp(formula));
  std::shared_ptr<const Csp> csp = as_csp(formula, kNegligible * features.tuning().least_csp_likeness, ticks);
  if (!csp) return nullptr;
  return (has_hidden(formula) ? projected_search : component_search)(std::move(csp), formula, features.context);
}

}  // namespace

DomainSearch::DomainSearch(std::shared_ptr<const Csp> csp, const Formula& formula, const Context& context)
    : csp_(std::move(csp)),
      formula_(formula),
      weights_(formula, context.arithmetic),
      purpose_(context.purpose),
      budget_(context.budget),
      room_(budget_.memory_left() / kPartOfMemory),
      csp_memory_(budget_) {
  csp_memory_.resize(bytes_for_csp(formula));
}

double DomainSearch::share_factor() const {
  constexpr double kSteepness = 6;
  return std::pow(csp_->likeness / std::max(csp_->likeness, budget_.tuning().least_csp_likeness), kSteepness);
}

bool DomainSearch::resume(Ticks& ticks) {
  assert(!total_);
  // The length of the first turn was chosen before the likeness was known.
  if (!std::exchange(has_had_turn_, true) && share_factor() < 1) return false;
  const StageTimer timer("search", budget_.journal());
  total_ = search(ticks);
  budget_.progress("searching on domains");
  return total_.has_value();
}

}  // namespace domain

// It lasts, because the simplifier takes such encodings apart.
extern const Method kDomainSearch{.name = "domain",
                                  .can = {.purposes = Abilities::kOfAnEvaluator, .xors = false},
                                  .needs = {EngineSet::search},
                                  .is_on = &Tuning::domain_search,
                                  .restart = Method::Restart::never,
                                  .suits = domain::share,
                                  .start = domain::start};

}  // namespace sumout
