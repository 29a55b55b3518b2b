// Simplifies and plans one component, in rounds of growing length, and keeps its account of ticks.
#pragma once

#include "evaluate/residues.hpp"
#include "method/solve.hpp"
#include "plan/planner.hpp"
#include "simplify/components.hpp"
#include "simplify/support.hpp"

namespace sumout {

class Preparation {
 public:
  // Makes a first plan. `ticks` pays for all work on all components.
  Preparation(Component component, OrderHint hint, const Context& context, Ticks& ticks);

  // Turns of about so many ticks, and the shares of all ticks that they deserve. A share falls while it gains little.
  void simplify(double ticks);
  void plan(double ticks);
  [[nodiscard]] double simplifying_share() const;
  [[nodiscard]] double planning_share() const;
  // Gives the simplifier the short ones among these clauses, which follow from formula().
  void learn(const Lists<Lit>& clauses);

  // The size of the simplifier's formula, as a share of formula()'s.
  [[nodiscard]] double shrunk_to() const {
    return simplifier_ ? size_of(simplifier_->reduction().formula) / size_of(*formula_) : 1;
  }
  // Once it has shrunk.
  [[nodiscard]] const Simplifier& simplifier() const { return simplifier_.value(); }
  // Takes turns by itself, until the tables would take the formula or so many ticks are spent. It stops early, and
  // returns true, if the formula shrinks.
  bool shrinks_within(double most_ticks);

  // Tables should run once their predicted time is small beside what has been spent on avoiding it.
  [[nodiscard]] double affordable_table_ticks() const;
  // What must be spent before that is so.
  [[nodiscard]] double ticks_until_tables() const { return ticks_on_tables() / table_threshold() - spent_; }
  [[nodiscard]] double ticks_on_tables() const;
  // A plan that fits the memory, perhaps sliced, if the tables would take no more than so many ticks for it.
  const Planned* plan_within(double affordable);
  [[nodiscard]] double predicted_ticks(const Planned& planned) const { return arithmetic_cost_.ticks_for(planned); }
  [[nodiscard]] double predicted_bytes(const Planned& planned) const;

  // Counts ticks that an engine has spent. The rounds grow with the total.
  void charge(double ticks) {
    spent_ += ticks;
    ticks_.spend(static_cast<std::size_t>(ticks));
  }
  [[nodiscard]] Ticks& ticks() const { return ticks_; }
  [[nodiscard]] double spent() const { return spent_; }

  [[nodiscard]] const Planned& best() const { return given_ ? *given_ : planner_->best(); }
  // best().formula is this, or this with chains.
  [[nodiscard]] const std::shared_ptr<const Formula>& formula() const { return formula_; }
  [[nodiscard]] const std::vector<Var>& original() const { return component_.variables; }
  [[nodiscard]] const Lists<Lit>& implied() const { return component_.implied; }

 private:
  [[nodiscard]] double table_threshold() const;
  [[nodiscard]] bool is_young() const;
  [[nodiscard]] bool can_simplify() const;
  [[nodiscard]] double support_share() const;
  void take_turn(double ticks, const std::function<void()>& work);
  void run_simplifier(double most_ticks);
  void find_support(double most_ticks);
  void try_leeways(double most_ticks);
  void start_planning(std::shared_ptr<const Formula> formula);
  void improve_plan(double most_ticks);

  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Ticks& ticks_;
  OrderHint hint_;
  Component component_;  // Its formula has moved to the next.
  std::shared_ptr<const Formula> formula_;
  ArithmeticCost arithmetic_cost_;
  Reservation planning_memory_;
  Reservation simplifying_memory_{context_.budget};
  double memory_;  // For tables, once the other methods have let go of theirs.
  double spent_;
  std::optional<Simplifier> simplifier_;
  double simplifying_gain_ = 1;  // How well its last turns have paid, from 0 to 1.
  bool is_due_for_leeway_ = false;
  std::optional<SupportFinder> support_;
  std::optional<Planner> planner_;
  std::optional<Planned> given_;  // The user's. The formula then stays as it is.
  std::optional<Planned> sliced_;
  double sliced_at_ = 0;  // The ticks spent when slicing was last tried.
  double planning_share_ = 1;
};

}  // namespace sumout
