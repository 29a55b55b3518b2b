// Lets several threads work on one depth-first search, and none of them wait for another.
//
// Each *worker* searches a branch of its own. A thread that enters goes on with a worker that no other thread has. If
// all are taken, it asks for a branch. The first busy worker to notice gives away its highest open one.
#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "method/run.hpp"

namespace sumout {

class Worker {
 public:
  // Starts a worker of the same kind, whose last branch has ended, on a branch.
  using Gift = std::function<void(Worker& taker, Ticks& ticks)>;

  Worker() = default;
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  virtual ~Worker() = default;

  // Works on until the ticks run out. Returns whether its branch has ended.
  virtual bool resume(Ticks& ticks) = 0;
  // Leaves an open branch to another worker. Empty if there is none.
  virtual Gift give_away() = 0;
  // The share of the whole search that it has still to do, or another measure if nobody asks for Team::progress().
  [[nodiscard]] virtual double share_left() const = 0;
  // See Run::finished_part(). This is the sum for all its branches so far.
  [[nodiscard]] virtual RoundedCount finished_part() const = 0;
};

// Any thread may call its methods at any time.
class Team {
 public:
  using Hire = std::function<std::unique_ptr<Worker>()>;

  // The first worker has the whole search. `hire` makes an idle one, and is empty if the first must stay alone.
  Team(std::unique_ptr<Worker> first, Hire hire, Budget& budget);

  // Returns whether all branches have ended.
  bool resume(Ticks& ticks);
  // While no thread is in resume(), and once all workers have dropped their branches: the gift is now the whole search.
  void start_again(Worker::Gift gift);
  // As those of Run.
  [[nodiscard]] int lanes() const { return lanes_; }
  [[nodiscard]] double progress() const { return std::max(1 - share_left(), 0.0); }
  [[nodiscard]] double share_left() const;
  [[nodiscard]] RoundedCount finished_part() const;
  [[nodiscard]] std::uint64_t gifts() const { return gifts_made_; }

  // Visits the workers that no thread has, the first first. After the end, these are all that have done any work.
  template <class Kind, class Visit>
  void for_each_at_rest(Visit visit) const {
    const std::lock_guard lock(mutex_);
    for (const Member& member : members_) {
      if (!member.is_taken) visit(static_cast<Kind&>(*member.worker));
    }
  }

 private:
  struct Member {
    std::unique_ptr<Worker> worker;
    bool is_busy = false;   // With a branch.
    bool is_taken = false;  // By a thread.
    std::thread::id thread{};
    std::uint64_t last_turn = 0;
    // As of its last turn or gift.
    double share_left = 0;
    RoundedCount finished_part{0};
  };
  struct Waiting {
    Worker::Gift gift;
    double share;
  };

  Member* find_work(std::unique_lock<std::mutex>& lock, Ticks& ticks);
  bool hire(std::unique_lock<std::mutex>& lock, Ticks& ticks);
  bool work(Member& member, Ticks& ticks);
  void give(Member& member);

  Hire hire_;
  Budget& budget_;
  mutable std::mutex mutex_;
  std::condition_variable has_news_;
  std::deque<Member> members_;
  std::deque<Waiting> waiting_;
  std::size_t open_ = 1;  // Branches, busy or waiting.
  std::uint64_t turns_ = 0;
  int hiring_ = 0;
  int asking_ = 0;                                   // Threads.
  alignas(kCacheLine) std::atomic<int> wanted_ = 0;  // Gifts. A wish outlasts the thread's wait.
  std::atomic<int> lanes_;
  std::atomic<std::uint64_t> gifts_made_ = 0;
};

// Where two workers' results meet. The second to arrive joins them by what the giver has held back, and goes on up.
template <class Result, class Held>
class Fork {
 public:
  // Where a worker's result goes. Without a fork, it is the whole search's.
  struct Place {
    std::shared_ptr<Fork> fork;
    std::size_t side = 0;
  };

  Fork(Held to_hold, Place above) : held(std::move(to_hold)), above_(std::move(above)) {}
  Fork(const Fork&) = delete;
  Fork& operator=(const Fork&) = delete;
  // The chain of forks of a search that is given up can be too long for recursion.
  ~Fork() {
    while (above_.fork.use_count() == 1) above_ = Place(std::move(above_.fork->above_));
  }

  // The giver's result now goes to a new fork. Returns the place for the taker's.
  static Place split(Place& own, Held to_hold) {
    own = {std::make_shared<Fork>(std::move(to_hold), own), 0};
    return {own.fork, 1};
  }

  // The second to arrive gets the fork, and its place becomes the one above. The first gets null.
  static std::shared_ptr<Fork> arrive(Place& place, Result result) {
    std::shared_ptr<Fork> fork = std::move(place.fork);
    (place.side == 0 ? fork->kept : fork->given) = std::move(result);
    if (fork->arrived_++ == 0) return nullptr;
    place = std::move(fork->above_);
    return fork;
  }

  // Calls `join(held, kept, given)` for each fork that this result completes. Returns the whole search's, if it is
  // known.
  template <class Join>
  static std::optional<Result> deliver(Place place, Result result, Join join) {
    while (place.fork) {
      const std::shared_ptr<Fork> fork = arrive(place, std::move(result));
      if (!fork) return std::nullopt;
      result = join(fork->held, fork->kept, fork->given);
    }
    return result;
  }

  Held held;
  Result kept{};
  Result given{};

 private:
  Place above_;
  std::atomic<int> arrived_ = 0;
};

}  // namespace sumout
