#include "schedule/prospect.hpp"

namespace sumout {

// By such factors the predictions are often wrong. A method also shares the time with the others.
constexpr double kErrorOfTables = 2;
constexpr double kMethodSooner = 3;
constexpr double kMethodLater = 30;

Prospect prospect_of(const Standing& now, double table_ticks, double seconds_for_a_tick) {
  const double by_tables = std::max(now.until_tables, 0.0) + table_ticks;
  Standing::Account leader;
  for (const auto* accounts : {&now.accounts, &now.lasting}) {
    for (const Standing::Account& account : *accounts) {
      if (account.spent > 0 && account.predicted < leader.predicted) leader = account;
    }
  }
  const double soonest = std::min(leader.predicted, by_tables);
  return {now.spent / (now.spent + soonest), seconds_for_a_tick * soonest / kMethodSooner,
          seconds_for_a_tick * std::min(kMethodLater * leader.predicted, kErrorOfTables * by_tables)};
}

Prospect prospect_on_tables(double table_ticks, int threads) {
  const double seconds = table_ticks / 1e9;
  return {0, seconds / kErrorOfTables / threads, seconds * kErrorOfTables, true};
}

Prospect prospect_of_pieces(double done_before, double done, double seconds) {
  const double left = done > done_before ? seconds * (1 - done) / (done - done_before) : HUGE_VAL;
  return {done, left / kMethodSooner, left * kMethodLater};
}

}  // namespace sumout
