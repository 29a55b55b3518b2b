// Carries out the policy for one component, one action at a time.
#pragma once

#include "schedule/portfolio.hpp"
#include "schedule/preparation.hpp"
#include "schedule/sharing.hpp"

namespace sumout {

// One method's place in the competition for a component.
struct Entry {
  const Method* method;
  std::shared_ptr<Run> run{};
  double charged = 0;       // For all its turns, with those under way.
  double share_factor = 1;  // The run's, after its last turn.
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
  [[nodiscard]] double charged() const;
  // Ends all their turns and runs.
  void drop_runs(Turns& turns);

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
  Action next_action(double left, int threads);
  // Gives a turn, or chooses the tables. Returns the entry that has won, if one has.
  Entry* carry_out(const Action& action);

  // Ends all turns and runs of the component, apart from those that last.
  void drop_runs();

  // The next four are as of the last action chosen.
  [[nodiscard]] double table_ticks() const { return standing_.table_ticks; }
  // What the run that is nearest to its end still needs: among those that last, or among the others and the tables.
  [[nodiscard]] double nearest_end(bool of_lasting) const;
  void forecast(bool is_on_tables, std::size_t components_after);
  // The best lower bound that the runs' finished branches give.
  [[nodiscard]] LogBounds finished_part() const;

 private:
  [[nodiscard]] Features features(const Entry& entry) const;
  [[nodiscard]] Turns::Owners owners_of(const Entry& entry) const;
  [[nodiscard]] bool may_read(const Entry& entry) const;
  [[nodiscard]] Standing::Account account_of(const Entry& entry) const;
  [[nodiscard]] bool is_first(const Entry& entry) const { return &entry == entries_.data(); }
  [[nodiscard]] std::ptrdiff_t hidden() const;
  [[nodiscard]] std::size_t support() const;
  [[nodiscard]] bool has_better_start(const Entry& entry) const;
  void accept_tables();
  [[nodiscard]] bool is_outdated(const Entry& entry, const Standing::Account& account) const;
  void renew(Entry& entry, Ticks& ticks);
  Entry* take_turn(const Action& action);
  bool give_turn(Entry& entry, const Action& action, double* spent = nullptr);
  void give_up(Entry& entry);
  bool make_room(Entry& entry);

  Preparation& preparation_;
  Lasting& lasting_;
  const Context& context_;
  const Tuning& tuning_ = context_.budget.tuning();
  Turns& turns_ = preparation_.turns();
  Policy policy_{tuning_};
  Sharing sharing_{policy_, tuning_};
  Standing standing_;
  std::vector<Entry> entries_;  // Of the methods that do not last, in the portfolio's order.
  Entry tables_{nullptr};
  const Planned* for_tables_ = nullptr;
  double passed_on_ = preparation_.spent();  // The ticks that those that last know of.
};

}  // namespace sumout
