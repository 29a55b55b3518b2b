#include "schedule/domain_rival.hpp"

#include "control/shortage.hpp"
#include "formula/footprint.hpp"
#include "method/diagrams/addmc.hpp"
#include "method/domain/domain_run.hpp"

namespace sumout {

DomainRival::DomainRival(const Formula& formula, const Context& context) : context_(context), memory_(context.budget) {
  const bool is_allowed = context.budget.tuning().domain_search && context.engines.has(EngineSet::search) &&
                          context.options.plan.empty() && !asks_for_addmc(context.options);
  if (is_allowed && may_suit_domain_search(formula, context) && memory_.try_resize(bytes_for(Footprint::copy, formula)))
    formula_ = formula;
}

bool DomainRival::take_turn(double spent, double ahead) {
  // Looking for an encoding takes about a tenth of this.
  constexpr double kWaitForALiteral = 1000;
  if (!formula_ || spent + ahead < context_.budget.tuning().ticks_before_domains) return false;
  if (!run_ && spent + ahead < kWaitForALiteral * static_cast<double>(formula_->literals())) return false;
  const auto shortage = shortage_in([&] {
    Ticks ticks(context_.budget);
    if (!run_) run_ = domain_run(*formula_, context_, ticks);
    if (!run_) return give_up();
    work(share(spent) * (spent - std::exchange(paid_until_, spent)));
    if (!counted_ && claim_.predicted < ahead / 2) work(ahead / 2);
  });
  if (shortage) give_up();
  return counted_.has_value();
}

// Nobody knows when the pipeline will end. So it may spend a small part of what this run is predicted to need, and
// after that it gets very little.
double DomainRival::share(double spent) const {
  constexpr double kShareToStart = 0.5;
  constexpr double kForProjection = 8;  // The pipeline wins more often there: it need not list the shown assignments.
  const Tuning& tuning = context_.budget.tuning();
  const double patience = tuning.domain_patience * (has_hidden(*formula_) ? kForProjection : 1);
  const double nearness = spent / (patience * claim_.predicted);
  const double least = spent < tuning.young_ticks ? kShareToStart : tuning.least_domain_share;
  return std::min(std::max(nearness * nearness, least), tuning.most_domain_share);
}

void DomainRival::work(double length) {
  Ticks ticks(context_.budget, length);
  if (ticks.exhausted()) return;
  if (run_->take_turn(ticks)) {
    counted_ = run_->count();
    counted_->count *= RoundedCount::of_product(formula_->scale, context_.arithmetic);
  }
  claim_ = {0, run_->spent(), run_->predicted_ticks()};
  context_.budget.detail("domain search: {:.3g} done, {:.3g} s to go", run_->progress(), claim_.predicted / 1e9);
}

void DomainRival::give_up() {
  run_.reset();
  formula_.reset();
  memory_ = Reservation(context_.budget);
  claim_ = {};
}

}  // namespace sumout
