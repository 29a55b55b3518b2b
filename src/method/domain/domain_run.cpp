#include "method/domain/domain_run.hpp"

#include "control/tuning.hpp"
#include "formula/footprint.hpp"
#include "method/domain/domain_search.hpp"
#include "method/method.hpp"

namespace sumout {
namespace {

// Of the memory that is left. The pipeline goes on beside this run, and must not starve.
constexpr std::uint64_t kPartOfMemory = 8;

// The table of binary clauses that finds the groups, and then two copies of the conflicts.
std::uint64_t bytes_for_csp(const Formula& formula) {
  constexpr std::uint64_t kBytesForConflicts = 2 << 20;
  return bytes_for(Footprint::planning, formula) + kBytesForConflicts;
}

class DomainRun final : public Run {
 public:
  DomainRun(const domain::Csp& csp, const Formula& formula, const Context& context, Reservation memory)
      : budget_(context.budget),
        memory_(std::move(memory)),
        weights_(formula, context.arithmetic),
        roundings_(Roundings::of_domain_search(formula.variables(), csp.literals.size())) {
    const domain::Room room{budget_, budget_.memory_left() / kPartOfMemory};
    search_ = has_hidden(formula) ? domain::projected_search(csp, formula, weights_, room)
                                  : domain::component_search(csp, weights_, room);
  }

  [[nodiscard]] double progress() const override { return count_ ? 1 : search_->progress(); }
  Counted count() override { return {weights_.unscaled({count_.value(), roundings_})}; }

 private:
  bool resume(Ticks& ticks) override {
    const StageTimer timer("search", budget_.journal());
    count_ = search_->resume(ticks);
    budget_.progress("searching on domains");
    return count_.has_value();
  }

  Budget& budget_;
  Reservation memory_;
  Weights weights_;
  Roundings roundings_;
  std::unique_ptr<domain::DomainSearch> search_;
  std::optional<Number> count_;
};

// Nobody knows when the other methods will end. So they may spend a small part of what this run is predicted to need,
// and after that they get very little.
double domain_share(const Features& features) {
  constexpr double kWaitForALiteral = 1000;  // Looking for an encoding takes about a tenth of this.
  constexpr double kShareToStart = 0.5;
  constexpr double kForProjection = 8;  // The others win more often there: they need not list the shown assignments.
  const Tuning& tuning = features.tuning();
  const Formula& formula = *features.formula;
  const double wait = std::max(tuning.ticks_before_domains, kWaitForALiteral * static_cast<double>(formula.literals()));
  if (features.spent < wait || !features.context.options.plan.empty()) return 0;
  if (features.predicted == HUGE_VAL && !may_suit_domain_search(formula, features.context)) return 0;
  const double patience = tuning.domain_patience * (has_hidden(formula) ? kForProjection : 1);
  const double nearness = features.predicted == HUGE_VAL ? 0 : features.spent / (patience * features.predicted);
  const double least = features.spent < tuning.young_ticks ? kShareToStart : tuning.least_domain_share;
  return std::min(std::max(nearness * nearness, least), tuning.most_domain_share);
}

}  // namespace

bool may_suit_domain_search(const Formula& formula, const Context& context) {
  if (!domain::may_be_csp(formula) || context.arithmetic.maximum || has_maximised(formula)) return false;
  // It weighs all values before it can pause, and its ticks take no account of a number's length.
  constexpr int kMostBytesInAWeight = 512;
  const auto is_long = [](const Number& weight) { return weight.boxed_bytes() > kMostBytesInAWeight; };
  if (context.arithmetic.is_exact() ? std::ranges::any_of(formula.weights, is_long)
                                    : context.arithmetic.bits > 8 * kMostBytesInAWeight)
    return false;
  const auto shown = static_cast<std::size_t>(std::ranges::count(formula.quantifiers, Quantifier::summed));
  return (shown == formula.variables() || shown <= domain::kMostShown) &&
         bytes_for_csp(formula) <= context.budget.memory_left() / kPartOfMemory;
}

std::unique_ptr<Run> domain_run(const Formula& formula, const Context& context, Ticks& ticks) {
  Reservation memory(context.budget);
  memory.resize(bytes_for_csp(formula));
  const std::optional<domain::Csp> csp = domain::as_csp(formula, context.budget.tuning().least_csp_likeness, ticks);
  return csp ? std::make_unique<DomainRun>(*csp, formula, context, std::move(memory)) : nullptr;
}

// It lasts, because the simplifier takes such encodings apart.
extern const Method kDomainSearch{.name = "domain",
                                  .can = {.purposes = any_of({Purpose::count}), .xors = false},
                                  .needs = {EngineSet::search},
                                  .is_on = &Tuning::domain_search,
                                  .restart = Method::Restart::never,
                                  .suits = domain_share,
                                  .start = [](const Features& features, Ticks& ticks) {
                                    return domain_run(*features.formula, features.context, ticks);
                                  }};

}  // namespace sumout
