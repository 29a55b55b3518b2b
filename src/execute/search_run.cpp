#include "execute/search_run.hpp"

#include <algorithm>
#include <cmath>

#include "plan/chains.hpp"
#include "plan/depth.hpp"

namespace sumout {
namespace {

Lists<Lit> renamed(const Lists<Lit>& clauses, std::span<const Var> name) {
  Lists<Lit> result = clauses;
  for (std::uint32_t clause = 0; clause < result.size(); ++clause) {
    for (Lit& lit : result[clause]) lit = Lit::of(name[lit.var()], lit.positive());
  }
  return result;
}

Lists<Lit> by_first_variable(const Lists<Lit>& clauses) {
  std::vector<std::pair<Lit, std::uint32_t>> order;
  order.reserve(clauses.size());
  for (std::uint32_t clause = 0; clause < clauses.size(); ++clause) {
    order.emplace_back(clauses[clause].empty() ? Lit{} : std::ranges::min(clauses[clause]), clause);
  }
  std::ranges::sort(order);
  Lists<Lit> result;
  for (const auto& [first, clause] : order) result.add(clauses[clause]);
  return result;
}

// Branching near the plan's centre makes the formula fall apart. The narrower the plan for the formula's size, the more
// that counts beside activity and frequency, by the rule of SharpSAT-TD (Korhonen and Järvisalo 2021).
std::vector<float> priorities(double variables, const Planned& planned) {
  const Plan& plan = planned.plan;
  const std::vector<std::uint32_t> depths = depths_from_centre(plan, scopes(*planned.formula));
  if (depths.empty()) return {};
  const double deepest = std::max(std::ranges::max(depths), 1U);
  const double range = std::min(100 * std::exp(std::min(variables / plan.width(), 40.0)) / variables, 1e7);
  std::vector<float> result;
  result.reserve(depths.size());
  for (const std::uint32_t depth : depths) result.push_back(static_cast<float>(range * (deepest - depth) / deepest));
  return result;
}

search::Settings for_one_thread(SearchSettings settings) {
  settings.search.cache_bytes /= settings.threads;
  return settings.search;
}

}  // namespace

SearchRun::Numbered::Numbered(const Formula& given, const Lists<Lit>& given_implied, const Planned& planned) {
  Ordering removal = planned.plan.removal_order();
  std::erase_if(removal, [&](Var var) { return var >= given.variables(); });
  const Formula plain = without_xors(given, places(removal));
  old_variables.resize(plain.variables() -
                       given.variables());  // The links of XORs are new, and are never chosen first.
  std::iota(old_variables.begin(), old_variables.end(), given.variables());
  old_variables.insert(old_variables.end(), removal.begin(), removal.end());
  std::vector<float> old_priority = priorities(given.variables(), planned);
  old_priority.resize(given.variables());
  old_priority.resize(plain.variables());
  for (const Var var : old_variables) {
    formula.add_variable(plain.quantifiers[var], plain.weight(Lit::of(var)), plain.weight(~Lit::of(var)));
    priority.push_back(old_priority[var]);
  }
  const std::vector<Var> name = places(old_variables);
  formula.clauses = by_first_variable(renamed(plain.clauses, name));
  implied = renamed(given_implied, name);
}

SearchRun::Worker::Worker(SearchRun& run, const Lists<Lit>& implied)
    : subsolver(run.numbered_.formula, run.weights_, run.budget_),
      search(run.numbered_.formula, implied, run.weights_, run.numbered_.priority,
             run.settings_.uses_tables && !run.settings_.search.records ? &subsolver : nullptr,
             for_one_thread(run.settings_), run.budget_) {}

SearchRun::SearchRun(const Formula& formula, const Lists<Lit>& implied, const Planned& planned, Arithmetic arithmetic,
                     SearchSettings settings, Budget& budget)
    : record_("search", *planned.formula, planned.plan, budget),
      settings_(settings),
      budget_(budget),
      numbered_(formula, implied, planned),
      weights_(numbered_.formula, arithmetic),
      parallel_(
          workers_.emplace_back(*this, numbered_.implied).search, settings.threads,
          [this]() -> search::Search& { return add_worker(); },
          settings.least_ticks_to_add*(1 + static_cast<double>(formula.literals()) / 2000)) {}

search::Search& SearchRun::add_worker() {
  return workers_.emplace_back(*this, search().learner().best_clauses()).search;
}

std::optional<Tally> SearchRun::resume(Ticks& ticks) {
  const StageTimer timer = record_.turn();
  const std::optional<Number> count = parallel_.resume(ticks);
  if (!count) return std::nullopt;
  record_.finish();
  // A model passes through hand-overs that have no variable in common.
  double roundings = 0;
  for (Var var = 0; var < numbered_.formula.variables(); ++var) {
    double most = 0;
    for (const Worker& worker : workers_) most = std::max(most, worker.subsolver.roundings(var));
    roundings += most;
  }
  return Tally{weights_.unscaled(*count), static_cast<std::uint64_t>(std::ceil(1.001 * roundings))};
}

Outcome SearchRun::outcome(Tally tally, std::uint32_t width) const {
  const auto used_tables = [](const Worker& worker) { return worker.search.statistics().handovers != 0; };
  // A branch that changes hands adds a product and a sum.
  return outcome_of_run(std::move(tally), numbered_.formula, width,
                        kSearchBit | (std::ranges::any_of(workers_, used_tables) ? kTableBit : 0),
                        2 * parallel_.branches_given());
}

Lists<Lit> SearchRun::learnt_clauses(Var variables) const {
  Lists<Lit> result;
  for (const std::span<const Lit> clause : renamed(search().learner().best_clauses(), numbered_.old_variables)) {
    if (std::ranges::max(clause).var() < variables) result.add(clause);
  }
  return result;
}

}  // namespace sumout
