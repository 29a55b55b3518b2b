// Which turn a free thread takes next. It follows from a Standing alone, as the policy does.
//
// There are no rounds, so no thread waits for another. Each account has *credit*. A turn costs its account its ticks,
// and those go to all accounts by the policy's shares. The free account with the most credit is next. So each gets its
// share in the long run, and what one cannot use goes to the others.
#pragma once

#include "schedule/policy.hpp"

namespace sumout {

class Sharing {
 public:
  Sharing(Policy& policy, const Tuning& tuning) : policy_(policy), tuning_(tuning) {}

  // A pause if no account can use the thread now.
  Action next_action(const Standing& now);
  // A turn has ended after so many ticks, when the component has had `all_spent`.
  void settle(const Action& turn, double spent, double all_spent);
  // The length of a turn of the simplifier or the planner, as it would be on one thread.
  static double usual_chore(double spent, double share, const Tuning& tuning) {
    return spent * (spent < tuning.young_ticks ? share : tuning.least_preparing_share);
  }

 private:
  struct Ledger {
    double credit = 0;
    double share = 0;        // 0 while it has no use for more credit.
    double allowed = 0;      // The lengths of all its turns.
    double rests_until = 0;  // A chore that found nothing to do waits for longer turns.
    bool prepares = false;
  };

  [[nodiscard]] bool may_begin(const Standing& now, std::size_t account) const;
  [[nodiscard]] Action turn_for(const Standing& now, std::size_t account, double threads_by_share) const;
  [[nodiscard]] Action shortened(Action turn, const Standing& now, const Standing::Account& account,
                                 double threads_by_share) const;
  void pay(std::size_t account, double ticks);

  Policy& policy_;
  const Tuning& tuning_;
  std::vector<Ledger> ledgers_;
  double planning_owed_ = 0;  // Before the methods start, since they should not start on the first quick plan.
};

}  // namespace sumout
