#include "method/search/search_run.hpp"

#include <algorithm>
#include <cmath>

#include "control/tuning.hpp"
#include "evaluate/circuit_evaluator.hpp"
#include "method/method.hpp"
#include "plan/chains.hpp"
#include "plan/depth.hpp"
#include "simplify/reduction.hpp"

namespace sumout {
namespace {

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
std::vector<float> priorities(double variables, const Planned& planned, const Tuning& tuning) {
  const Plan& plan = planned.plan;
  std::vector<std::uint32_t> depths = depths_from_centre(plan, scopes(*planned.formula));
  // A running sum holds the two sides of the centre together. Then it is better to follow the plan from its top.
  if (!planned.formula->is_boolean()) {
    Ordering top_first = plan.removal_order();
    std::ranges::reverse(top_first);
    depths = places(top_first);
  }
  if (depths.empty()) return {};
  const double deepest = std::max(std::ranges::max(depths), 1U);
  const double range =
      std::min(tuning.centre_score * std::exp(std::min(variables / plan.width(), 40.0)) / variables, 1e7);
  std::vector<float> result;
  result.reserve(depths.size());
  for (const std::uint32_t depth : depths) result.push_back(static_cast<float>(range * (deepest - depth) / deepest));
  return result;
}

}  // namespace

SearchRun::Numbered::Numbered(const Formula& given, const Lists<Lit>& given_implied, const Planned& planned,
                              const Context& context) {
  Ordering removal = planned.plan.removal_order();
  std::erase_if(removal, [&](Var var) { return var >= given.variables(); });
  Formula plain = without_xors(given, places(removal));
  // A circuit for the user must not decide on a link.
  if (context.purpose == Purpose::circuit)
    std::fill(plain.quantifiers.begin() + given.variables(), plain.quantifiers.end(), Quantifier::existential);
  old_variables.resize(plain.variables() -
                       given.variables());  // The links of XORs are new, and are never chosen first.
  std::iota(old_variables.begin(), old_variables.end(), given.variables());
  old_variables.insert(old_variables.end(), removal.begin(), removal.end());
  std::vector<float> old_priority = priorities(given.variables(), planned, context.budget.tuning());
  old_priority.resize(given.variables());
  old_priority.resize(plain.variables());
  for (const Var var : old_variables) {
    formula.add_variable(plain.quantifiers[var], plain.weight(Lit::of(var)), plain.weight(~Lit::of(var)));
    priority.push_back(old_priority[var]);
  }
  // The inputs of an XOR fix its links.
  if (!given.is_defined.empty()) {
    for (const Var var : old_variables)
      formula.is_defined.push_back(var < given.variables() ? given.is_defined[var] : !plain.is_hidden(var));
  }
  const std::vector<Var> name = places(old_variables);
  formula.clauses = by_first_variable(renumbered(plain.clauses, name));
  formula.linears = std::move(plain.linears);
  formula.linears.replace([&](Lit lit) { return Lit::of(name[lit.var()], lit.positive()); });
  implied = renumbered(given_implied, name);
}

std::unique_ptr<Worker> SearchRun::new_worker() {
  search::Settings settings = settings_;
  settings.names = numbered_.old_variables;
  settings.groups = settings.records && context_.purpose == Purpose::circuit;
  return std::make_unique<search::Search>(numbered_.formula, numbered_.implied, weights_, numbered_.priority, settings,
                                          commons_, context_.budget);
}

SearchRun::SearchRun(const Formula& formula, const Lists<Lit>& implied, const Planned& planned, const Context& context)
    : record_("search", *planned.formula, planned.plan, context.budget),
      context_(context),
      settings_{!context.repeats() && context.proof == nullptr,
                context.purpose != Purpose::count && !has_maximised(formula), context.proof},
      given_variables_(formula.variables()),
      width_(planned.plan.width()),
      numbered_(formula, implied, planned, context),
      weights_(numbered_.formula, context.arithmetic),
      commons_(static_cast<std::uint64_t>(
                   std::min(context.budget.tuning().cache_bytes,
                            context.budget.tuning().cache_share * static_cast<double>(context.budget.memory_left()))),
               context.budget),
      team_(new_worker(),
            settings_.has_team ? [this] { return commons_.open() ? new_worker() : nullptr; } : Team::Hire(),
            context.budget) {
  assert(planned.plan.sliced.empty());
  context.budget.detail("search starts");
}

bool SearchRun::resume(Ticks& ticks) {
  const StageTimer timer = record_.turn();
  const bool has_ended = team_.resume(ticks);
  if (has_ended) record_.finish();
  if (!context_.options.on_event) return has_ended;
  const search::Statistics done = statistics();
  context_.budget.detail(
      "search: width {}, {:.3g} done, {} branches given; {} decisions, {} conflicts, {} cache hits ({} shared), {} "
      "loose ends, {} "
      "SAT calls",
      width_, progress(), team_.gifts(), done.decisions, done.conflicts, done.cache_hits, done.shared_hits,
      done.loose_ends, done.sat_calls);
  return has_ended;
}

void SearchRun::start_again(std::span<const Lit> assumptions) {
  const std::vector<Var> name = places(numbered_.old_variables);
  std::vector<Lit> own;
  for (const Lit lit : assumptions) own.push_back(Lit::of(name[lit.var()], lit.positive()));
  team_.for_each_at_rest<search::Search>([](search::Search& worker) { worker.drop_branch(); });
  team_.start_again(search::Search::whole_under(std::move(own)));
}

std::vector<SearchRun::Path> SearchRun::paths() const {
  std::vector<search::Path> own;
  team_.for_each_at_rest<search::Search>([&](const search::Search& worker) { worker.list_paths(own); });
  std::vector<Path> result;
  for (auto& [decisions, count] : own) {
    for (Lit& lit : decisions) lit = Lit::of(numbered_.old_variables[lit.var()], lit.positive());
    Path& path = result.emplace_back(Path{std::move(decisions), std::nullopt});
    if (count) path.count = weights_.unscaled({*count, Roundings::of_search(numbered_.formula.variables())});
  }
  return result;
}

search::Statistics SearchRun::statistics() const {
  search::Statistics sum;
  team_.for_each_at_rest<search::Search>([&](const search::Search& worker) {
    using search::Statistics;
    for (const auto figure :
         {&Statistics::decisions, &Statistics::cache_hits, &Statistics::shared_hits, &Statistics::evictions,
          &Statistics::withdrawn, &Statistics::sat_calls, &Statistics::loose_ends})
      sum.*figure += worker.statistics().*figure;
    sum.conflicts += worker.learner().conflicts();
  });
  return sum;
}

Number SearchRun::total() const {
  std::optional<Number> total;
  team_.for_each_at_rest<search::Search>([&](const search::Search& worker) {
    if (worker.total()) total = worker.total()->count;
  });
  return total.value();
}

RoundedCount SearchRun::finished_part() const { return weights_.unscaled(team_.finished_part()); }

Counted SearchRun::count() {
  return {weights_.unscaled({total(), Roundings::of_search(numbered_.formula.variables())}), width_};
}

Circuit SearchRun::circuit() {
  std::vector<const search::Recorder*> parts;
  team_.for_each_at_rest<search::Search>([&](const search::Search& worker) { parts.push_back(&worker.recorder()); });
  return search::Recorder::joined(parts, numbered_.old_variables, context_.budget);
}

// The circuit is over the given formula's variables, and then the links of its XORs.
std::shared_ptr<const Evaluator> SearchRun::evaluator() {
  return total().is_zero() ? nullptr : circuit_evaluator(circuit(), width_);
}

Lists<Lit> SearchRun::learnt_clauses() const {
  std::optional<Lists<Lit>> best;
  team_.for_each_at_rest<search::Search>([&](const search::Search& worker) {
    if (!best) best = worker.learner().best_clauses();
  });
  std::uint32_t seen = 0;
  if (!best || commons_.is_open()) (best ? *best : best.emplace()).append(commons_.exchange({}, seen));
  Lists<Lit> result;
  for (const std::span<const Lit> clause : renumbered(*best, numbered_.old_variables)) {
    if (std::ranges::max(clause).var() < given_variables_) result.add(clause);
  }
  return result;
}

extern const Method kSearch{
    .name = "search",
    .can = {.purposes = Abilities::kOfAnEvaluator | any_of({Purpose::decision, Purpose::circuit}),
            .linears = true,
            .lanes = true},
    .needs = {EngineSet::search},
    .restart = Method::Restart::for_either,
    .suits = [](const Features& features) { return features.tuning().search_share; },
    .start = [](const Features& features, Ticks&) -> std::unique_ptr<Run> {
      return std::make_unique<SearchRun>(*features.formula, features.implied, *features.planned, features.context);
    }};

}  // namespace sumout
