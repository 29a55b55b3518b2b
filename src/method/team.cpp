#include "method/team.hpp"

#include <algorithm>
#include <climits>

#include "control/shortage.hpp"
#include "control/tuning.hpp"

namespace sumout {

Team::Team(std::unique_ptr<Worker> first, Hire hire, Budget& budget)
    : hire_(std::move(hire)), budget_(budget), lanes_(hire_ ? INT_MAX : 1) {
  members_.push_back({.worker = std::move(first), .is_busy = true, .share_left = 1});
}

double Team::share_left() const {
  const std::lock_guard lock(mutex_);
  double left = 0;
  for (const Member& member : members_) left += member.share_left;
  for (const Waiting& each : waiting_) left += each.share;
  return left;
}

RoundedCount Team::finished_part() const {
  const std::lock_guard lock(mutex_);
  RoundedCount part{0};
  for (const Member& member : members_) part += member.is_taken ? member.finished_part : member.worker->finished_part();
  return part;
}

void Team::start_again(Worker::Gift gift) {
  const std::lock_guard lock(mutex_);
  for (Member& member : members_) {
    assert(!member.is_taken);
    member = {.worker = std::move(member.worker), .thread = member.thread};
  }
  waiting_ = {{std::move(gift), 1}};
  open_ = 1;
}

// A worker that throws stays taken, so the search then never ends.
bool Team::resume(Ticks& ticks) {
  std::unique_lock lock(mutex_);
  while (open_ != 0 && !ticks.exhausted()) {
    Member* const member = find_work(lock, ticks);
    if (member == nullptr) break;
    lock.unlock();
    const bool has_ended = work(*member, ticks);
    const double share_left = has_ended ? 0 : member->worker->share_left();
    RoundedCount part = hire_ ? member->worker->finished_part() : RoundedCount{0};
    lock.lock();
    member->is_busy = !has_ended;
    member->is_taken = false;
    member->share_left = share_left;
    member->finished_part = std::move(part);
    open_ -= has_ended ? 1 : 0;
    if (open_ == 0 || !has_ended) has_news_.notify_all();
  }
  return open_ == 0;
}

// Takes a busy worker, or else starts an idle one on a gift. Null if no branch comes soon: the thread is then of more
// use elsewhere, and no further one is called for until there is a gift.
Team::Member* Team::find_work(std::unique_lock<std::mutex>& lock, Ticks& ticks) {
  constexpr std::chrono::milliseconds kLongestWait{1};
  const std::thread::id thread = std::this_thread::get_id();
  const int least = hire_ ? static_cast<int>(budget_.tuning().least_workers) : 1;
  const auto rank = [&](const Member& each) {
    if (least > 1) return std::tuple(!each.is_taken, each.is_busy || !waiting_.empty(), turns_ - each.last_turn);
    return std::tuple(!each.is_taken, each.is_busy, std::uint64_t{each.thread == thread});
  };
  if (std::ssize(members_) < least) hire(lock, ticks);
  if (static_cast<int>(open_) + wanted_ < least) ++wanted_;
  for (bool is_patient = true; open_ != 0;) {
    Member& member = *std::ranges::max_element(members_, {}, rank);
    if (member.is_taken) {
      if (!hire(lock, ticks)) return nullptr;
    } else if (member.is_busy || !waiting_.empty()) {
      member.is_taken = true;
      member.thread = thread;
      member.last_turn = ++turns_;
      if (std::exchange(member.is_busy, true)) return &member;
      const Waiting taken = std::move(waiting_.front());
      waiting_.pop_front();
      member.share_left = taken.share;
      lock.unlock();
      taken.gift(*member.worker, ticks);
      lock.lock();
      return &member;
    } else if (is_patient) {
      wanted_ = std::max(wanted_.load(), ++asking_);
      is_patient = has_news_.wait_for(lock, kLongestWait) == std::cv_status::no_timeout;
      --asking_;
    } else {
      lanes_ = static_cast<int>(open_);
      wanted_ = std::max(wanted_.load(), 1);
      break;
    }
  }
  return nullptr;
}

// A worker is hired only if the memory that is left would do for many.
bool Team::hire(std::unique_lock<std::mutex>& lock, Ticks& ticks) {
  constexpr std::uint64_t kLeastBytesForAWorker = 8 << 20;
  constexpr std::size_t kTicksToHire = 10'000;
  std::unique_ptr<Worker> worker;
  if (hire_ && budget_.memory_left() / kLeastBytesForAWorker > members_.size() + hiring_) {
    ++hiring_;
    lock.unlock();
    ticks.spend(kTicksToHire);
    shortage_in([&] { worker = hire_(); });
    lock.lock();
    --hiring_;
  }
  if (worker) members_.push_back({std::move(worker)});
  if (!members_.back().is_taken) return true;
  lanes_ = static_cast<int>(members_.size());
  return false;
}

bool Team::work(Member& member, Ticks& ticks) {
  if (!hire_) return member.worker->resume(ticks);
  while (!ticks.exhausted()) {
    Ticks slice(budget_, std::min(ticks.left(), budget_.tuning().ticks_between_offers));
    const bool has_ended = member.worker->resume(slice);
    ticks.spend(static_cast<std::size_t>(slice.spent()));
    if (has_ended) return true;
    if (wanted_.load(std::memory_order_relaxed) > 0) give(member);
  }
  return false;
}

void Team::give(Member& member) {
  int wanted = wanted_;
  if (wanted <= 0 || !wanted_.compare_exchange_strong(wanted, wanted - 1)) return;
  const double before = member.worker->share_left();
  Worker::Gift gift = member.worker->give_away();
  const double after = member.worker->share_left();
  if (!gift) {
    ++wanted_;
    return;
  }
  const std::lock_guard lock(mutex_);
  member.share_left = after;
  waiting_.push_back({std::move(gift), std::max(before - after, 0.0)});
  ++open_;
  ++gifts_made_;
  lanes_ = INT_MAX;
  has_news_.notify_one();
}

}  // namespace sumout
