#include "schedule/sharing.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>

namespace sumout {

bool Sharing::may_begin(const Standing& now, std::size_t account) const {
  const Standing::Account& own = now.accounts[account];
  const bool awaits_plan =
      !own.prepares && own.spent == 0 && planning_owed_ > 0 && now.accounts[Standing::kPlanner].share > 0;
  return own.share > 0 && own.is_free && now.spent >= ledgers_[account].rests_until && !awaits_plan;
}

// A method's turns are short, so that the threads soon follow a change of the shares. Loops get the threads that
// their share pays for.
Action Sharing::shortened(Action turn, const Standing& now, const Standing::Account& account,
                          double threads_by_share) const {
  double elapsed = now.spent;
  for (const Standing::Account& each : now.lasting) elapsed += each.spent;
  elapsed /= now.threads;
  turn.threads = account.loops ? std::clamp(static_cast<int>(threads_by_share), 1, now.threads) : 1;
  turn.ticks = std::min(turn.threads * std::max(tuning_.turn_growth * elapsed, tuning_.shortest_turn), now.left);
  return turn;
}

// A chore cannot pause. Its turns grow as they would on one thread, but by its own ticks if it gets less than its
// share.
Action Sharing::turn_for(const Standing& now, std::size_t account, double threads_by_share) const {
  constexpr double kOwnGrowth = 0.5;
  const bool is_behind = ledgers_[account].credit >= 0 && threads_by_share > 1;
  const Action turn =
      shortened({Action::turn, account}, now, now.accounts[account], threads_by_share + (is_behind ? 1 : 0));
  if (!now.accounts[account].prepares) return turn;
  const double usual = usual_chore(now.spent, now.accounts[account].share, tuning_);
  const double by_time = 2 * usual * turn.threads / now.threads;
  return {Action::turn, account, std::min(usual, std::max(by_time, kOwnGrowth * ledgers_[account].allowed)),
          turn.threads};
}

void Sharing::pay(std::size_t account, double ticks) {
  double all = 0;
  for (const Ledger& ledger : ledgers_) all += ledger.share;
  if (all == 0) return;
  ledgers_[account].credit -= ticks;
  for (Ledger& ledger : ledgers_) ledger.credit += ticks * ledger.share / all;
}

void Sharing::settle(const Action& turn, double spent, double all_spent) {
  constexpr double kIdleTurn = 1.0 / 64;  // Of its length.
  constexpr double kRest = 1.05;
  assert(turn.kind == Action::turn && turn.account < ledgers_.size());
  pay(turn.account, spent - turn.ticks);
  if (turn.account == Standing::kPlanner) {
    planning_owed_ -= spent;
  } else if (ledgers_[turn.account].prepares && spent < kIdleTurn * turn.ticks) {
    ledgers_[turn.account].rests_until = kRest * all_spent;
  }
}

Action Sharing::next_action(const Standing& now) {
  if (ledgers_.empty() && now.spent >= tuning_.young_ticks) planning_owed_ = tuning_.least_preparing_share * now.spent;
  ledgers_.resize(now.accounts.size());
  double all = 0;
  for (std::size_t account = 0; account < ledgers_.size(); ++account) {
    Ledger& ledger = ledgers_[account];
    ledger.prepares = now.accounts[account].prepares;
    ledger.share = may_begin(now, account) || ledger.credit < 0 ? policy_.share_of(now, account) : 0;
    all += policy_.share_of(now, account);
  }
  if (const std::optional<Action> urgent = policy_.urgent_action(now)) {
    if (urgent->kind == Action::turn) pay(urgent->account, urgent->ticks);
    return *urgent;
  }

  double with_lasting = 1;
  for (const Standing::Account& account : now.lasting) with_lasting += account.share;
  const auto lasting_turn = [&](std::size_t index) {
    return shortened({Action::lasting_turn, index}, now, now.lasting[index],
                     now.threads * now.lasting[index].share / with_lasting + 0.5);
  };
  if (const std::optional<Action> owed = Policy::lasting_turn(now)) return lasting_turn(owed->account);

  // Each further lane of a run costs some work, so an account that has its part of the threads comes last.
  const auto threads_by_share = [&](std::size_t account) {
    return now.threads * policy_.share_of(now, account) / all / with_lasting;
  };
  const auto rank = [&](std::size_t account) {
    if (!may_begin(now, account)) return std::tuple(false, false, 0.0);
    return std::tuple(true, now.accounts[account].busy < threads_by_share(account), ledgers_[account].credit);
  };
  std::size_t best = 0;
  for (std::size_t account = 1; account < ledgers_.size(); ++account)
    best = rank(account) > rank(best) ? account : best;
  if (may_begin(now, best)) {
    const Action turn = turn_for(now, best, threads_by_share(best));
    ledgers_[best].allowed += turn.ticks;
    pay(best, turn.ticks);
    return turn;
  }
  const auto is_ready = [](const Standing::Account& account) { return account.share > 0 && account.is_free; };
  const auto ready = std::ranges::find_if(now.lasting, is_ready);
  return ready != now.lasting.end() ? lasting_turn(ready - now.lasting.begin()) : Action{Action::pause};
}

}  // namespace sumout
