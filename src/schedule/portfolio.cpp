#include "schedule/portfolio.hpp"

#include "control/parallel.hpp"
#include "control/tuning.hpp"
#include "method/conditioning/conditioning_run.hpp"
#include "method/diagrams/diagram_race.hpp"
#include "method/enumeration/enumeration_run.hpp"
#include "method/search/search_run.hpp"
#include "method/splitting/split_run.hpp"
#include "method/tables/table_run.hpp"
#include "schedule/encoded_run.hpp"
#include "schedule/group_run.hpp"

namespace sumout {
namespace {

// While the first rounds of planning still gain much, the tables are likely to win.
bool may_start(EngineSet::Member engine, const Preparation& preparation, const Context& context) {
  const bool is_too_soon =
      context.engines.has(EngineSet::tables) && preparation.spent() < context.budget.tuning().ticks_before_turns;
  return context.engines.has(engine) && !is_too_soon && !preparation.formula()->is_tabular();
}

// A contender's set-up grows with the formula, and so does its wait.
bool is_due(double least_ticks, const Preparation& preparation) {
  constexpr double kLiteralsThatDoubleTheWait = 20'000;
  return preparation.spent() >
         least_ticks * (1 + static_cast<double>(preparation.formula()->literals()) / kLiteralsThatDoubleTheWait);
}

// Whether the user has left us free to count another formula in place of this one.
bool may_rewrite(const Preparation& preparation, const Context& context) {
  return context.purpose == Purpose::count && !context.engines.has_only_tables() && !context.options.no_simplify &&
         context.options.plan.empty() && may_start(EngineSet::tables, preparation, context);
}

double search_share(const Preparation& preparation, const Context& context) {
  return may_start(EngineSet::search, preparation, context) ? context.budget.tuning().search_share : 0;
}

std::unique_ptr<Run> start_search(const Preparation& preparation, const Lists<Lit>& implied, const Context& context,
                                  Ticks&) {
  return std::make_unique<SearchRun>(*preparation.formula(), implied, preparation.best(), context,
                                     threads_for_search(context));
}

double diagram_share(const Preparation& preparation, const Context& context) {
  if (!may_start(EngineSet::diagrams, preparation, context)) return 0;
  return context.engines.has(EngineSet::search) ? context.budget.tuning().diagram_share
                                                : context.budget.tuning().search_share;
}

std::unique_ptr<Run> start_diagrams(const Preparation& preparation, const Lists<Lit>&, const Context& context,
                                    Ticks& ticks) {
  return diagram_race(preparation.best(), preparation.formula()->variables(), preparation.implied(), context, ticks);
}

double integer_share(const Preparation& preparation, const Context& context) {
  constexpr std::uint32_t kWidest = 16;  // A wider step on long rows would overrun its turn.
  const Tuning& tuning = context.budget.tuning();
  const Planned& best = preparation.best();
  const bool suits = tuning.integer_tables && context.purpose == Purpose::count && context.arithmetic.is_exact() &&
                     context.engines.has(EngineSet::tables) && !preparation.formula()->is_tabular() &&
                     best.plan.width() <= kWidest && best.plan.sliced.empty();
  return suits && preparation.predicted_ticks(best) >= tuning.passes_for_integers * best.cost.ticks
             ? tuning.diagram_share
             : 0;
}

std::unique_ptr<Run> start_integers(const Preparation& preparation, const Lists<Lit>&, const Context& context, Ticks&) {
  return integer_table_run(preparation.best(), context);
}

double split_share(const Preparation& preparation, const Context& context) {
  const Tuning& tuning = context.budget.tuning();
  const bool suits = tuning.splitting && may_rewrite(preparation, context) &&
                     preparation.best().plan.width() <= tuning.widest_to_split;
  return suits && is_due(tuning.ticks_before_splitting, preparation) ? tuning.split_share : 0;
}

std::unique_ptr<Run> start_splitting(const Preparation& preparation, const Lists<Lit>& implied, const Context& context,
                                     Ticks&) {
  return split_run(*preparation.formula(), implied, preparation.best(), context);
}

double enumeration_share(const Preparation& preparation, const Context& context) {
  const Tuning& tuning = context.budget.tuning();
  const bool suits =
      tuning.enumeration && context.purpose == Purpose::count && may_start(EngineSet::search, preparation, context);
  return suits && is_due(tuning.ticks_before_enumerating, preparation) ? tuning.enumeration_share : 0;
}

std::unique_ptr<Run> start_enumeration(const Preparation& preparation, const Lists<Lit>& implied,
                                       const Context& context, Ticks& ticks) {
  return std::make_unique<EnumerationRun>(*preparation.formula(), implied, context, ticks);
}

double cutset_share(const Preparation& preparation, const Context& context) {
  const Tuning& tuning = context.budget.tuning();
  const bool suits = tuning.cutset && preparation.formula()->variables() <= tuning.most_cutset_variables &&
                     may_start(EngineSet::search, preparation, context) &&
                     suits_cutset(*preparation.formula(), context);
  return suits ? tuning.cutset_share : 0;
}

std::unique_ptr<Run> start_cutset(const Preparation& preparation, const Lists<Lit>&, const Context& context, Ticks&) {
  return cutset_run(preparation.formula(), preparation.best().plan.width(), context);
}

double group_share(const Preparation& preparation, const Context& context) {
  const Tuning& tuning = context.budget.tuning();
  const bool suits = tuning.hidden_groups && may_rewrite(preparation, context) &&
                     is_due(tuning.ticks_before_enumerating, preparation) && has_hidden(*preparation.formula());
  return suits ? tuning.group_share : 0;
}

std::unique_ptr<Run> start_groups(const Preparation& preparation, const Lists<Lit>&, const Context& context, Ticks&) {
  return group_run(preparation.formula(), preparation.best().cost.ticks, context);
}

double encoding_share(const Preparation& preparation, const Context& context) {
  const Tuning& tuning = context.budget.tuning();
  const bool suits = preparation.formula()->is_tabular() && preparation.spent() >= tuning.ticks_before_encoding;
  return suits && !context.engines.has_only_tables() ? tuning.search_share : 0;
}

std::unique_ptr<Run> start_encoding(const Preparation& preparation, const Lists<Lit>&, const Context& context, Ticks&) {
  return encoded_run(*preparation.formula(), context);
}

}  // namespace

std::span<const Contender> contenders() {
  static constexpr Contender kContenders[] = {
      {"search", search_share, start_search, true},
      {"diagrams", diagram_share, start_diagrams, true},
      {"integer tables", integer_share, start_integers, true, 4},
      {"splitting", split_share, start_splitting, true},
      {"enumeration", enumeration_share, start_enumeration, false},
      {"conditioning", cutset_share, start_cutset, false},
      {"hidden groups", group_share, start_groups, false},
      {"clauses", encoding_share, start_encoding, false},
  };
  return kContenders;
}

int threads_for_search(const Context& context) {
  constexpr std::uint64_t kLeastBytesForAThread = 128 << 20;
  if (context.purpose != Purpose::count || !context.shares_search) return 1;
  const auto fit = std::clamp<std::uint64_t>(context.budget.memory_left() / kLeastBytesForAThread, 1, 1024);
  return std::min(usable_threads(context.options.threads), static_cast<int>(fit));
}

}  // namespace sumout
