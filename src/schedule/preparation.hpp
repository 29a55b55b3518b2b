// Simplifies and plans one component, in rounds of growing length, and keeps its account of ticks.
#pragma once

#include "evaluate/residues.hpp"
#include "method/solve.hpp"
#include "plan/planner.hpp"
#include "schedule/leeway_trial.hpp"
#include "schedule/policy.hpp"
#include "schedule/turns.hpp"
#include "simplify/components.hpp"
#include "simplify/support.hpp"

namespace sumout {

class Preparation {
 public:
  // `ticks` pays for all work on all components. Its turns are owned by `job`.
  Preparation(Component component, OrderHint hint, const Context& context, Ticks& ticks, Turns& turns,
              const void* job = nullptr);

  // Until there is a plan, only the simplifier can have a turn.
  void make_first_plan();
  [[nodiscard]] bool has_plan() const { return given_ || planner_; }
  // While the first plan is being made: whether the simplifier could use another thread meanwhile.
  [[nodiscard]] bool may_simplify_early() const;

  // Turns of about so many ticks, and the shares of all ticks that they deserve. A share falls while it gains little.
  // Each kind of turn returns the ticks that it has spent.
  double simplify(double ticks, int threads = 1);
  double plan(double ticks);
  [[nodiscard]] double simplifying_share() const;
  [[nodiscard]] double planning_share() const;
  // Gives the simplifier the short ones among these clauses, which follow from formula().
  void learn(const Lists<Lit>& clauses);

  // On one thread, the simplifier's turn also looks for a support, and the planner's also tries leeway. On several,
  // these are *chores* with turns of their own.
  enum class Chore : std::uint8_t { simplifying, planning, support, leeway };
  [[nodiscard]] Standing::Account account_of(Chore chore) const;
  double find_support(double ticks);
  double try_leeways();

  // The size of the simplifier's formula, as a share of formula()'s. It is 1 during the simplifier's turn.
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
  // Other turns hold memory now that the tables can have later: so much with the formula's own.
  void expect_memory(std::uint64_t bytes);

  // Counts ticks that an engine has spent. The rounds grow with the total.
  void charge(double ticks) {
    spent_ += ticks;
    ticks_.spend(static_cast<std::size_t>(ticks));
  }
  [[nodiscard]] Ticks& ticks() const { return ticks_; }
  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] Turns& turns() const { return turns_; }
  [[nodiscard]] const void* job() const { return job_; }

  [[nodiscard]] const Planned& best() const { return given_ ? *given_ : planner_->best(); }
  // The tables may have a cheaper one.
  [[nodiscard]] const Planned& cheapest() const { return given_ ? *given_ : planner_->cheapest(); }
  // The formula of a plan is this one, perhaps with further variables.
  [[nodiscard]] const std::shared_ptr<const Formula>& formula() const { return formula_; }
  [[nodiscard]] const std::vector<Var>& original() const { return component_.variables; }
  [[nodiscard]] bool is_auxiliary(Var var) const {
    return !component_.notes.variables.empty() && component_.notes.variables[var].is_auxiliary;
  }
  [[nodiscard]] const Lists<Lit>& implied() const { return component_.implied; }

 private:
  [[nodiscard]] double table_threshold() const;
  [[nodiscard]] bool is_young() const;
  [[nodiscard]] bool can_simplify() const;
  [[nodiscard]] double support_share() const;
  [[nodiscard]] double usual_turn() const;
  [[nodiscard]] double most_to_avoid_tables() const {
    return has_plan() ? predicted_ticks(cheapest()) / table_threshold() : HUGE_VAL;
  }
  [[nodiscard]] double planners_limit() const { return arithmetic_cost_.ticks / table_threshold(); }
  [[nodiscard]] bool is_time_for_leeway();
  void offer_to_leeway();
  double charged(double ticks);
  double unless_short(double ticks, const std::function<double()>& work);
  void drop_simplifier();
  void with_simplifier(int threads, const std::function<void(std::optional<Simplifier>&)>& work);
  double run_simplifier(double most_ticks, int threads);
  double run_support_finder(double most_ticks);
  void start_planning(std::shared_ptr<const Formula> formula, const void* account);
  double improve_plan(double most_ticks);
  void allow_structure(Planner& planner) const;
  void run_planners_trial(Ticks& ticks);

  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Ticks& ticks_;
  Turns& turns_;
  const void* job_;
  OrderHint hint_;
  Component component_;  // Its formula has moved to the next.
  std::shared_ptr<const Formula> formula_;
  ArithmeticCost arithmetic_cost_;
  Reservation planning_memory_;
  Reservation simplifying_memory_{context_.budget};
  double memory_;  // For tables, once the other methods have let go of theirs.
  double spent_;
  // A turn takes the simplifier or the support finder away. If it is broken off, what it has left half done is dropped.
  std::optional<Simplifier> simplifier_;
  double simplifying_gain_ = 1;  // How well its last turns have paid, from 0 to 1.
  bool has_simplified_ = false;
  bool is_due_for_leeway_ = false;
  std::optional<Simplifier> for_leeway_;  // On threads: a copy that waits for its trial.
  std::size_t leeways_tried_ = component_.notes.leeways_tried;
  std::unique_ptr<SupportFinder> support_;
  std::optional<Planner> planner_;
  std::optional<Planned> given_;  // The user's. The formula then stays as it is.
  std::optional<Planned> sliced_;
  double sliced_at_ = 0;  // The ticks spent when slicing was last tried.
  double planning_share_ = 1;
  double judged_cost_ = HUGE_VAL;  // Of the best plan, when that share was last revised.
  double planned_at_ = 0;          // What had been spent when the planner was made.
  double planned_since_ = 0;       // In ticks.
};

}  // namespace sumout
