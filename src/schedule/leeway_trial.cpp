#include "schedule/leeway_trial.hpp"

#include <array>
#include <cmath>

#include "control/tuning.hpp"
#include "formula/footprint.hpp"

namespace sumout {
namespace {

constexpr std::array<Leeway, 3> kLeeways{{{0, 0, true}, {4, 8}, {0, 1000}}};

// The places of those of the planner's variables that remain. Both lists of names are sorted.
std::vector<std::uint32_t> remaining_places(const PlanToMatch& best, std::span<const Var> remaining) {
  const auto& [original, all, ticks] = best;
  assert(std::ranges::is_sorted(original));
  std::vector<std::uint32_t> result;
  for (const Var name : remaining) result.push_back(all[std::ranges::lower_bound(original, name) - original.begin()]);
  return result;
}

}  // namespace

bool has_untried_leeway(const Simplifier& simplifier) {
  const Reduction& reduction = simplifier.reduction();
  return reduction.notes.leeways_tried < kLeeways.size() && reduction.keeps != Keeps::literals &&
         reduction.notes.cursors.sweeping.has_been_round() && !has_hidden(reduction.formula);
}

std::optional<Simplifier> try_leeway(const Simplifier& simplifier, const PlanToMatch& best, Ticks& ticks) {
  const Formula& before = simplifier.reduction().formula;
  Leeway leeway = kLeeways.at(simplifier.reduction().notes.leeways_tried - 1);
  leeway.merges_strangers = leeway.merges_strangers && ticks.tuning().distant_equivalences;
  Reservation memory(ticks.budget());
  if (!memory.try_resize(bytes_for(Footprint::simplifying, before) + bytes_for(Footprint::planning, before))) return {};
  Simplifier trial = simplifier.with_leeway(leeway, ticks);
  const Reduction& after = trial.reduction();
  if (after.formula.variables() == 0) return trial;
  if (size_of(after.formula) > ticks.tuning().later_shrinking * size_of(before)) return {};

  Planner judge(std::make_shared<const Formula>(after.formula), 0, ticks);
  judge.suggest(remaining_places(best, after.original), ticks);
  judge.improve(ticks, 1);
  ticks.budget().detail("with leeway: width {} for {} variables, 2^{:.1f} times the cost", judge.best().plan.width(),
                        after.formula.variables(), std::log2(judge.best().cost.ticks / best.ticks));
  // Search and diagrams gain from fewer variables, so the tables may lose as much.
  if (judge.best().cost.ticks * after.formula.variables() > best.ticks * before.variables()) return {};
  const std::vector<std::uint32_t> places = judge.best_places();
  for (Var var = 0; var < places.size(); ++var) trial.notes().variables[var].place = places[var];
  return trial;
}

}  // namespace sumout
