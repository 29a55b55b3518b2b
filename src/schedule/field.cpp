#include "schedule/field.hpp"

#include "base/machine.hpp"

namespace sumout {

Standing::Claim Field::claim(std::size_t index) const {
  const Entry& entry = entries_[index];
  const Contender& contender = contenders()[index];
  const double share = entry.lacks_memory && !has_better_start(index) ? 0 : contender.share(preparation_, context_);
  if (entry.run) return {share * entry.run->promise(), entry.run->spent(), entry.run->predicted_ticks(), entry.ahead};
  return {share, 0, share > 0 ? contender.hoped_cost * preparation_.best().cost.ticks : HUGE_VAL};
}

std::ptrdiff_t Field::hidden() const {
  return std::ranges::count(preparation_.formula()->quantifiers, Quantifier::existential);
}

std::size_t Field::support() const {
  const Formula& formula = *preparation_.formula();
  return formula.variables() - hidden() - std::ranges::count(formula.is_defined, true);
}

bool Field::has_better_start(std::size_t index) const {
  const Entry& entry = entries_[index];
  const Planned& best = preparation_.best();
  const double bits_to_gain =
      std::max(context_.budget.tuning().restart_bits, index == kSearch ? 0.1 * best.plan.width() : 0);
  if (contenders()[index].follows_plan &&
      (std::log2(entry.plan / best.cost.ticks) > bits_to_gain || 10 * hidden() < 9 * entry.hidden))
    return true;
  return (index == kSearch || !contenders()[index].follows_plan) && 2 * support() < entry.support;
}

void Field::start(std::size_t index, int threads, Ticks& ticks) {
  Entry& entry = entries_[index];
  Lists<Lit> implied = preparation_.implied();
  if (entry.run) implied.append(entry.run->learnt_clauses());
  entry = {nullptr, preparation_.best().cost.ticks, support(), hidden()};
  entry.run = contenders()[index].start({preparation_, implied, context_, threads, ticks});
}

// The others may have taken the little that search cannot do without, so they give way to it.
bool Field::make_room(std::size_t index) {
  bool has_dropped = false;
  for (std::size_t other = 0; other < entries_.size(); ++other) {
    if (other == kSearch || (other != index && (index != kSearch || !entries_[other].run))) continue;
    entries_[other] = {nullptr, preparation_.best().cost.ticks, support(), hidden(), true};
    has_dropped = true;
  }
  entries_[index].run.reset();
  release_freed_memory();
  return has_dropped && context_.engines.has(EngineSet::tables | EngineSet::search);
}

}  // namespace sumout
