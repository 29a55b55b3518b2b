#include "simplify/notes.hpp"

#include "control/tuning.hpp"

namespace sumout {

double Cursor::conflicts(const Ticks& ticks) const { return effort_ * ticks.tuning().oracle_conflicts; }

bool Cursor::review(Ticks& ticks) {
  constexpr double kGrowth = 4;
  if (!std::exchange(has_put_off_, false)) return false;
  effort_ *= kGrowth;
  ticks.note_shortage();
  return true;
}

Notes Notes::of_part(std::span<const Var> part) const {
  assert(std::ranges::all_of(part, [&](Var var) { return var < variables.size(); }));
  Notes result{{}, cursors, thrift, leeways_tried, ticks_without_model, models};
  for (const Var var : part) result.variables.push_back(variables[var]);
  return result;
}

}  // namespace sumout
