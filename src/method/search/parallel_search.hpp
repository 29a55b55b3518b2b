// Shares one search among threads.
#pragma once

#include <functional>

#include "method/search/search.hpp"

namespace sumout::search {

// Each worker has its own cache and learnt clauses. They work in rounds of so many ticks, and between two rounds, those
// that have ended take the highest open branches of the others, along with their short learnt clauses. Each round
// starts with the costly counts that the others made in the last one. Nothing depends on the clock, so a run repeats
// exactly.
class ParallelSearch {
 public:
  // `add_worker` makes a further search of the same formula, with the first one's learnt clauses, in about
  // `ticks_to_add`.
  ParallelSearch(Search& first, std::size_t most_workers, std::function<Search&()> add_worker, double ticks_to_add);

  // As Search::resume, within with_threads(). The ticks are those of all workers together.
  std::optional<Number> resume(Ticks& ticks);

  [[nodiscard]] double progress() const;
  [[nodiscard]] Number finished_part() const;
  [[nodiscard]] std::uint64_t branches_given() const { return branches_given_; }

 private:
  struct Worker {
    Search* search;
    bool is_busy = false;
    std::optional<Number> count{};
    double spent = 0;  // In the last round.
    Parcel parcel{};   // For the others to read during a round.
    Parcel next_parcel{};
    std::vector<std::uint32_t> clauses_seen{};  // How many of each worker's short clauses it has.
  };

  Worker* find_idle();
  Lists<Lit> news_for(Worker& taker) const;
  void deal();
  void work(Worker& worker, Ticks& ticks) const;

  std::vector<Worker> workers_;
  std::size_t most_workers_;
  std::function<Search&()> add_worker_;
  double ticks_to_add_;
  Number sum_;
  std::uint64_t branches_given_ = 0;
  double spent_ = 0;
  double calm_ = 0;       // The ticks of the rounds since a worker last took a branch.
  double overshoot_ = 0;  // By how much workers have lately overrun a round.
};

}  // namespace sumout::search
