#include "schedule/policy.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <optional>
#include <utility>

namespace sumout {

bool Policy::is_worth_keeping(const Standing::Account& account) const {
  return account.spent > tuning_.ticks_worth_keeping && account.predicted < tuning_.keeping_ratio * account.spent;
}

bool Policy::should_start_again(const Standing& now) const {
  const bool has_good_run =
      std::ranges::any_of(now.accounts, [&](const auto& account) { return is_worth_keeping(account); });
  return now.shrunk_to < (has_good_run                              ? tuning_.shrinking_for_good_run
                          : now.spent < tuning_.ticks_worth_keeping ? tuning_.first_shrinking
                                                                    : tuning_.later_shrinking);
}

// Search has by far the largest share. It gives some of it to a method whose end is in sight and far nearer.
Policy::Gift Policy::gift_from_search(const Standing& now) const {
  const Standing::Account& search = now.accounts[Standing::kSearch];
  const auto leader = std::ranges::min_element(now.accounts, {}, &Standing::Account::predicted);
  if (now.spent < tuning_.young_ticks || search.spent == 0 || leader->spent == 0 || leader->predicted == HUGE_VAL)
    return {};
  const double in_sight = std::min(tuning_.end_in_sight * now.spent / leader->predicted, 1.0);
  const double behind = 1 - std::min(std::sqrt(tuning_.far_behind * leader->predicted / search.predicted), 1.0);
  return {static_cast<std::size_t>(leader - now.accounts.begin()),
          search.share * tuning_.most_given * in_sight * behind};
}

// A search that is predicted never to end mostly wins only on a simpler formula or a better plan.
double Policy::base_share(const Standing& now, std::size_t account) const {
  const double share = now.accounts[account].share;
  const double predicted = now.accounts[account].predicted;
  const Gift gift = gift_from_search(now);
  if (account != Standing::kSearch) return share + (share > 0 && account == gift.account ? gift.share : 0);
  const bool is_hopeless = predicted != HUGE_VAL && predicted > tuning_.hopeless_ratio * now.spent;
  return std::min(share - gift.share,
                  share * (is_hopeless && now.spent > tuning_.young_ticks ? tuning_.hopeless_share : 1));
}

// A pace says little while a formula is young, and simplifying is then likely to gain more.
double Policy::share_of(const Standing& now, std::size_t account) const {
  const double share = base_share(now, account);
  const double predicted = now.accounts[account].predicted;
  if (share == 0 || predicted == HUGE_VAL || predicted > 2 * std::max(now.until_tables, now.spent)) return share;
  // A prediction far ahead is mostly too hopeful, and only the nearest end is worth a full bonus.
  const double nearness = now.spent / predicted;
  const double lead = std::ranges::min(now.accounts, {}, &Standing::Account::predicted).predicted / predicted;
  const double bonus =
      std::min(tuning_.pace_bonus * nearness * std::min(2 * nearness, 1.0), tuning_.most_pace_bonus) * lead * lead;
  return now.spent < tuning_.young_ticks ? std::max(share, bonus / 4) : share + bonus;
}

// Later rounds are scaled down, so that no one turn is a large part of the run.
double Policy::length_of_turn(const Standing& now, std::size_t account) const {
  double all = 0;
  for (std::size_t each = 0; each < now.accounts.size(); ++each) all += share_of(now, each);
  const double scale = began_at_ < tuning_.young_ticks ? 1 : tuning_.round_growth / std::max(all, 1e-9);
  return share_of(now, account) * scale * began_at_;
}

// The simplifier and the planner cannot pause anywhere, so they save up for turns of some length. One with a small
// share must be content with shorter ones, or the rounds would grow faster than its savings and it would never have a
// turn again.
double Policy::shortest_preparing_turn(const Standing& now, std::size_t account) const {
  if (now.spent < tuning_.young_ticks) return 0;
  return std::min(tuning_.least_preparing_share * now.spent, length_of_turn(now, account) / tuning_.round_growth / 2);
}

// A turn at most doubles what the run has spent, so that a change of its pace tells soon.
std::optional<Action> Policy::lasting_turn(const Standing& now) {
  constexpr double kLeastGrowth = 0.125;
  for (std::size_t index = 0; index < now.lasting.size(); ++index) {
    const Standing::Account& account = now.lasting[index];
    const double owed = account.share * now.spent_beside_lasting - account.spent;
    if (!account.is_free || owed <= std::max(kLeastGrowth * account.spent / now.threads, 1.0)) continue;
    return Action{Action::lasting_turn, index,
                  std::min({owed, std::max(account.spent, now.spent_beside_lasting), now.left})};
  }
  return std::nullopt;
}

std::optional<Action> Policy::urgent_action(const Standing& now) {
  if (now.left <= 0) return Action{Action::pause};
  if (should_start_again(now)) return Action{Action::start_again};
  for (std::size_t index = 0; index < now.accounts.size(); ++index) {
    const Standing::Account& account = now.accounts[index];
    if (account.share > 0 && account.spent == 0 && account.is_free &&
        account.predicted <= std::min(now.affordable, now.left))
      return Action{Action::turn, index, account.predicted};
  }
  const auto beats_tables = [&](const auto& account) {
    return account.spent <= now.table_ticks && account.predicted < now.table_ticks / 2;
  };
  if (now.table_ticks > now.affordable || std::ranges::any_of(now.accounts, beats_tables) ||
      std::ranges::any_of(now.lasting, beats_tables))
    return std::nullopt;
  // A formula that has just shrunk may have become far easier for search too.
  const Standing::Account& search = now.accounts[Standing::kSearch];
  const double trial = tuning_.search_trial * now.table_ticks / now.threads;
  if (search.share > 0 && search.spent == 0 && trial > tuning_.ticks_before_turns) {
    if (search.busy > 0) return std::nullopt;
    if (!std::exchange(has_tried_search_, true))
      return Action{Action::turn, Standing::kSearch, std::min(trial, now.left)};
  }
  return Action{now.table_ticks <= now.left ? Action::tables : Action::pause};
}

Action Policy::next_action(const Standing& now) {
  if (const std::optional<Action> urgent = urgent_action(now)) return *urgent;
  assert(std::ranges::any_of(now.accounts, [](const auto& account) { return account.share > 0; }));
  if (const std::optional<Action> turn = lasting_turn(now)) return *turn;

  // A method's turn comes in parts, so that its pace can lengthen or end it.
  const auto part_of = [&](double rest) {
    const double usual =
        std::max(now.accounts[current_].share * (began_at_ < tuning_.young_ticks ? 1 : 0), 0.1) * began_at_;
    const double part = std::min(rest, usual);
    return Action{Action::turn, current_, std::min(std::clamp(now.until_tables, part / 4, part), now.left)};
  };
  if (saved_.empty()) {
    saved_.resize(now.accounts.size());
    // The methods should not start on the first quick plan.
    if (now.spent >= tuning_.young_ticks) saved_[Standing::kPlanner] = tuning_.least_preparing_share * now.spent;
  }
  if (current_ < now.accounts.size()) {
    const double length = length_of_turn(now, current_) + saved_[current_];
    const double rest = length - (now.spent - began_at_);
    if (current_ > Standing::kPlanner && rest > length / 2 && now.spent > began_at_) return part_of(rest);
    saved_[current_] = began_at_ < tuning_.young_ticks ? 0 : std::min(rest, 0.0);
  }
  began_at_ = now.spent;
  while (true) {
    current_ = (current_ + 1) % now.accounts.size();
    if (now.accounts[current_].share == 0) continue;
    const double length = length_of_turn(now, current_) + saved_[current_];
    const bool prepares = current_ <= Standing::kPlanner;
    if (length > (prepares ? shortest_preparing_turn(now, current_) : 0))
      return prepares ? Action{Action::turn, current_, length} : part_of(length);
    saved_[current_] = length;
  }
}

}  // namespace sumout
