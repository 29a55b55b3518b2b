// Simplifies and plans one component, in rounds of growing length, and keeps its account of ticks.
#pragma once

#include "plan/planner.hpp"
#include "run/residues.hpp"
#include "schedule/component_queue.hpp"
#include "simplify/support.hpp"

namespace sumout {

class Preparation {
 public:
  // Makes a first plan. `ticks` pays for all work on all components.
  Preparation(Component component, const Context& context, Ticks& ticks);

  // One round. If the formula shrinks enough to start again, the round ends there.
  void improve();
  [[nodiscard]] bool has_shrunk() const { return has_shrunk_; }
  void hand_back(ComponentQueue& queue) const { queue.add(*simplifier_, spent_); }
  // About the most that the next round takes.
  [[nodiscard]] double ticks_of_a_round() const { return given_ ? 0 : ticks_to_simplify() / 2 + ticks_to_plan(); }

  // Tables should run once their predicted time is small beside what has been spent on avoiding it.
  [[nodiscard]] double affordable_table_ticks() const;
  // What must be spent before that is so.
  [[nodiscard]] double ticks_until_tables() const;
  // A plan that fits the memory, perhaps sliced, if the tables would take no more than so many ticks for it.
  const Planned* plan_within(double affordable);
  [[nodiscard]] double predicted_ticks(const Planned& planned) const;
  [[nodiscard]] double predicted_bytes(const Planned& planned) const;

  // Counts ticks that an engine has spent. The rounds grow with the total.
  void charge(double ticks) {
    spent_ += ticks;
    ticks_.spend(static_cast<std::size_t>(ticks));
  }
  [[nodiscard]] const Ticks& ticks() const { return ticks_; }
  [[nodiscard]] double spent() const { return spent_; }

  [[nodiscard]] const Planned& best() const { return given_ ? *given_ : planner_->best(); }
  // best().formula is this, or this with chains.
  [[nodiscard]] const std::shared_ptr<const Formula>& formula() const { return formula_; }
  [[nodiscard]] const std::vector<Var>& original() const { return component_.variables; }
  [[nodiscard]] const Lists<Lit>& implied() const { return component_.implied; }

 private:
  [[nodiscard]] double table_threshold() const;
  [[nodiscard]] double allowance(double share) const;
  [[nodiscard]] bool is_young() const;
  [[nodiscard]] double ticks_to_simplify() const;
  [[nodiscard]] double ticks_to_plan() const;
  void simplify();
  void try_leeways();
  void find_support();
  void start_planning();

  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Ticks& ticks_;
  Component component_;  // Its formula has moved to the next.
  std::shared_ptr<const Formula> formula_;
  ArithmeticCost arithmetic_cost_;
  Reservation planning_memory_;
  Reservation simplifying_memory_{context_.budget};
  double memory_;  // For tables, once the other engines have let go of theirs.
  double spent_;
  std::optional<Simplifier> simplifier_;
  bool has_shrunk_ = false;
  bool is_due_for_leeway_ = false;
  std::optional<SupportFinder> support_;
  std::optional<Planner> planner_;
  std::optional<Planned> given_;  // The user's. The formula then stays as it is.
  std::optional<Planned> sliced_;
  double sliced_at_ = 0;  // The ticks spent when slicing was last tried.
  double planning_share_ = 0;
};

}  // namespace sumout
