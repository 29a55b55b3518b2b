// Carries out the policy for one component, one action at a time.
#pragma once

#include "schedule/policy.hpp"
#include "schedule/portfolio.hpp"
#include "schedule/preparation.hpp"

namespace sumout {

// One method's place in the competition for a component.
struct Entry {
  const Method* method;
  std::unique_ptr<Run> run{};
  double charged = 0;  // For all its turns.
  // What its run began with: the tables' ticks for the plan, the independent support's size, and the hidden variables.
  double plan = HUGE_VAL;
  std::size_t support = 0;
  std::ptrdiff_t hidden = 0;
  bool has_given_up = false;  // For want of memory, or because it cannot take the formula.
};

// A component as it was given, with the methods that last. They go on while the simplifier replaces it by others.
class Lasting {
 public:
  using Offer = decltype(Features::offer);
  Lasting(const Preparation& first, const Request& request, Offer offer, const Context& context);

  [[nodiscard]] Features features(double predicted) const;

  std::shared_ptr<const Formula> formula;  // Null if there is no entry.
  std::vector<Var> original;
  std::vector<Entry> entries;
  double spent = 0;  // By all other work on the component, and on those that have replaced it.

 private:
  const Context& context_;
  Reservation memory_;
  Lists<Lit> no_clauses_;
  std::vector<std::uint8_t> is_asked_;
  Offer offer_;
};

class Scheduler {
 public:
  Scheduler(Preparation& preparation, Lasting& lasting, const Context& context);

  // It plans no work beyond the ticks that are left.
  Action next_action(double left);
  // Gives a turn, or chooses the tables. Returns the entry that has won, if one has.
  Entry* carry_out(const Action& action);

  // The next four are as of the last action chosen.
  [[nodiscard]] double table_ticks() const { return standing_.table_ticks; }
  // What the run that is nearest to its end still needs: among those that last, or among the others and the tables.
  [[nodiscard]] double nearest_end(bool of_lasting) const;
  void forecast(bool is_on_tables, std::size_t components_after);
  // The best lower bound that the runs' finished branches give.
  [[nodiscard]] LogBounds finished_part() const;

 private:
  [[nodiscard]] Features features(const Entry& entry, const Lists<Lit>& implied) const;
  [[nodiscard]] Standing::Account account_of(const Entry& entry) const;
  [[nodiscard]] bool is_first(const Entry& entry) const { return &entry == entries_.data(); }
  [[nodiscard]] std::ptrdiff_t hidden() const;
  [[nodiscard]] std::size_t support() const;
  [[nodiscard]] bool has_better_start(const Entry& entry) const;
  void accept_tables();
  void renew(Entry& entry, Ticks& ticks);
  void give_turn(Entry& entry, double length);
  void give_up(Entry& entry);
  bool make_room(Entry& entry);
  [[nodiscard]] bool first_has_threads(double next_turn) const;
  void run_beside_first(double length, const std::function<void()>& work);

  Preparation& preparation_;
  Lasting& lasting_;
  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Policy policy_{tuning_};
  Standing standing_;
  std::vector<Entry> entries_;  // Of the methods that do not last, in the portfolio's order.
  Entry tables_{nullptr};
  const Planned* for_tables_ = nullptr;
  int threads_ = 1;         // Of the first method.
  double first_ahead_ = 0;  // What it has done on spare threads, and its turns have not paid for yet.
  Entry* winner_ = nullptr;
};

}  // namespace sumout
