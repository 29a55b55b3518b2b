// Shares one search among threads.
#pragma once

#include <functional>

#include "engine/search/search.hpp"

namespace sumout::search {

// Each member has its own cache and learnt clauses. They work in spells of so many ticks, and between two spells, those
// that have ended take the highest open branches of the others. Nothing depends on the clock, so a run repeats exactly.
class Team {
 public:
  // `hire` makes a further search of the same formula, which takes about `ticks_to_hire`.
  Team(Search& first, std::size_t most_members, std::function<Search&()> hire, double ticks_to_hire);

  // As Search::resume, within with_threads(). The ticks are those of all members together.
  std::optional<Number> resume(Ticks& ticks);

  [[nodiscard]] double progress() const;
  [[nodiscard]] std::uint64_t branches_given() const { return branches_given_; }

 private:
  struct Member {
    Search* search;
    bool is_busy = false;
    std::optional<Number> count{};
    double spent = 0;  // In the last spell.
  };

  Member* find_idle();
  void deal();

  std::vector<Member> members_;
  std::size_t most_members_;
  std::function<Search&()> hire_;
  double ticks_to_hire_;
  Number sum_;
  std::uint64_t branches_given_ = 0;
  double spent_ = 0;
  double calm_ = 0;       // The ticks of the spells since a member last took a branch.
  double overshoot_ = 0;  // By how much members have lately overrun a spell. A hand-over cannot pause.
};

}  // namespace sumout::search
