#include "schedule/policy.hpp"

#include <algorithm>

#include "control/tuning.hpp"

namespace sumout {
namespace {

double diagram_share(const Standing& now, const Tuning& tuning) {
  return now.engines.has(EngineSet::search) ? tuning.diagram_share : tuning.main_share;
}

// Diagrams win less often than search, so they go on only for as long as their pace is promising. With threads, search
// goes on meanwhile, so a turn that leads nowhere costs less.
bool diagrams_go_on(const Standing& now, const Tuning& tuning) {
  if (now.last == Activity::search) return now.engines.has(EngineSet::diagrams) && !now.is_network;
  const double promising = (now.search_threads > 1 ? 2 : 1) * tuning.promising_share * now.spent_before_turns;
  return now.last == Activity::diagrams && now.diagrams &&
         now.diagram_turns * diagram_share(now, tuning) < tuning.diagram_shares_in_a_row &&
         now.diagrams->predicted <= std::min(promising, 2 * now.until_tables);
}

bool search_beats_tables(const Standing& now) {
  return now.search && now.search->spent <= now.table_ticks &&
         now.search->spent * (1 - now.search->progress) < now.search->progress * now.table_ticks / 2;
}

bool search_ends_next_turn(const Standing& now, const Tuning& tuning) {
  return now.search && now.spent > tuning.ticks_before_pace &&
         now.search->predicted / now.search_threads < tuning.main_share * now.spent;
}

}  // namespace

Action next_action(const Standing& now, const Tuning& tuning) {
  if (now.left <= 0) return {Activity::give_up};
  const Action diagrams{Activity::diagrams, std::min(diagram_share(now, tuning) * now.spent_before_turns, now.left)};
  if (diagrams_go_on(now, tuning)) return diagrams;
  if (now.table_ticks <= now.affordable && !search_beats_tables(now))
    return {now.table_ticks <= now.left ? Activity::tables : Activity::give_up};

  const bool has_tables = now.engines.has(EngineSet::tables);
  const bool is_too_soon =
      has_tables && now.spent < (now.is_network ? tuning.ticks_before_encoding : tuning.ticks_before_turns);
  const bool starts_round = now.last != Activity::prepare && !search_ends_next_turn(now, tuning);
  if (starts_round || is_too_soon || now.engines.has_only_tables()) return {Activity::prepare};
  if (!now.engines.has(EngineSet::search) && !now.is_network) return diagrams;
  const double turn =
      now.spent * (has_tables && now.spent < tuning.early_ticks ? tuning.early_share : tuning.main_share);
  return {Activity::search, std::min(std::clamp(now.until_tables, turn / 4, turn), now.left)};
}

}  // namespace sumout
