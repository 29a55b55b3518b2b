#include "schedule/portfolio.hpp"

#include "base/machine.hpp"
#include "control/parallel.hpp"
#include "control/tuning.hpp"
#include "run/diagram_run.hpp"
#include "run/search_run.hpp"
#include "schedule/encoded_run.hpp"

namespace sumout {

bool Portfolio::renew_search() {
  constexpr std::uint64_t kLeastBytesForAThread = 128 << 20;
  const Formula& formula = *preparation_.formula();
  const Planned& best = preparation_.best();
  const std::ptrdiff_t hidden = std::ranges::count(formula.quantifiers, Quantifier::existential);
  const double bits_to_gain = std::max(context_.budget.tuning().search_restart_bits, 0.1 * best.plan.width());
  if (search && std::log2(search_plan_ / best.cost.ticks) <= bits_to_gain && 10 * hidden >= 9 * hidden_in_search_)
    return false;
  search_plan_ = best.cost.ticks;
  hidden_in_search_ = hidden;
  if (formula.is_tabular()) {
    search = encoded_run(formula, context_);
    return true;
  }
  Lists<Lit> implied = preparation_.implied();
  if (search) implied.append(search->learnt_clauses());
  search.reset();
  const auto fit = std::clamp<std::uint64_t>(context_.budget.memory_left() / kLeastBytesForAThread, 1, 1024);
  const bool is_shared = context_.purpose == Purpose::count && context_.shares_search;
  search_threads = is_shared ? std::min(usable_threads(context_.options.threads), static_cast<int>(fit)) : 1;
  search = std::make_unique<SearchRun>(formula, implied, best, context_, search_threads);
  return true;
}

bool Portfolio::renew_diagrams(Ticks& ticks) {
  const Planned& best = preparation_.best();
  if (best.cost.ticks < diagram_plan_ / ticks.tuning().diagram_restart_gain) {
    diagrams.reset();
    diagram_plan_ = best.cost.ticks;
    diagrams = diagram_run(best, preparation_.implied(), context_, ticks);
  }
  return diagrams != nullptr;
}

void Portfolio::drop_diagrams() {
  diagrams.reset();
  diagram_plan_ = preparation_.best().cost.ticks;
  release_freed_memory();
}

}  // namespace sumout
