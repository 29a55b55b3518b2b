#include "method/search/parallel_search.hpp"

#include <algorithm>

#include "control/parallel.hpp"

namespace sumout::search {

ParallelSearch::ParallelSearch(Search& first, std::size_t most_workers, std::function<Search&()> add_worker,
                               double ticks_to_add)
    : workers_{{&first, true}},
      most_workers_(most_workers),
      add_worker_(std::move(add_worker)),
      ticks_to_add_(ticks_to_add) {}

double ParallelSearch::progress() const {
  double left = 0;
  for (const Worker& worker : workers_) left += worker.is_busy ? worker.search->share_left() : 0;
  return 1 - left;
}

Number ParallelSearch::finished_part() const {
  Number part = sum_;
  for (const Worker& worker : workers_) part += worker.is_busy ? worker.search->finished_part() : 0;
  return part;
}

ParallelSearch::Worker* ParallelSearch::find_idle() {
  const auto idle = std::ranges::find(workers_, false, &Worker::is_busy);
  if (idle != workers_.end()) return &*idle;
  const std::size_t size = workers_.size();
  if (size == most_workers_ || spent_ < 16 * ticks_to_add_ * static_cast<double>(size)) return nullptr;
  Worker& added = workers_.emplace_back(Worker{&add_worker_()});
  added.clauses_seen = {workers_[0].search->learner().short_clauses().size()};
  return &added;
}

Lists<Lit> ParallelSearch::news_for(Worker& taker) const {
  Lists<Lit> news;
  taker.clauses_seen.resize(workers_.size());
  for (std::size_t other = 0; other < workers_.size(); ++other) {
    if (&workers_[other] == &taker) continue;
    const Lists<Lit>& clauses = workers_[other].search->learner().short_clauses();
    for (std::uint32_t& seen = taker.clauses_seen[other]; seen < clauses.size(); ++seen) news.add(clauses[seen]);
  }
  return news;
}

// Copying is limited to a share of the round, since with many workers it would crowd out the counting.
void ParallelSearch::work(Worker& worker, Ticks& ticks) const {
  constexpr double kShareForCopying = 0.125;
  const auto own = static_cast<std::size_t>(&worker - workers_.data());
  const double most = kShareForCopying * ticks.left();
  for (std::size_t step = 1; step < workers_.size() && ticks.spent() <= most; ++step)
    worker.search->receive_counts(workers_[(own + step) % workers_.size()].parcel, ticks);
  Ticks counting(ticks.budget(), ticks.left() + 1);
  worker.count = worker.search->resume(counting);
  if (workers_.size() > 1) worker.next_parcel = worker.search->share_counts();
  worker.spent = ticks.spent() + counting.spent();
}

void ParallelSearch::deal() {
  const auto offer = [](const Worker& worker) { return worker.is_busy ? worker.search->share_to_give() : 0; };
  while (true) {
    const Worker& best = *std::ranges::max_element(workers_, {}, offer);
    Search& giver = *best.search;  // Adding a worker moves `best`.
    Worker* const taker = offer(best) > 0 ? find_idle() : nullptr;
    if (taker == nullptr) return;
    taker->search->take(giver.give_away(), news_for(*taker));
    taker->is_busy = true;
    ++branches_given_;
    calm_ = 0;
  }
}

// A worker that ends its branch idles for the rest of the round, and all wait for the slowest. Rounds are short enough
// for the first to cost little, and long enough for the second.
std::optional<Number> ParallelSearch::resume(Ticks& ticks) {
  if (most_workers_ == 1) return workers_[0].search->resume(ticks);
  while (!ticks.exhausted()) {
    deal();
    std::vector<Worker*> busy;
    for (Worker& worker : workers_) {
      if (worker.is_busy) busy.push_back(&worker);
    }
    assert(!busy.empty());
    const double wanted = std::min(std::max(calm_ / 8, 6 * overshoot_), spent_ / 32 / static_cast<double>(busy.size()));
    const double round =
        std::min(std::max(wanted, ticks_to_add_ / 16), ticks.left() / static_cast<double>(busy.size())) + 1;
    const auto task = [&](std::size_t index) {
      Ticks own(ticks.budget(), round);
      work(*busy[index], own);
    };
    if (busy.size() == 1) {
      task(0);
    } else {
      parallel_for(busy.size(), task);
    }
    for (Worker& worker : workers_) worker.parcel = std::exchange(worker.next_parcel, {});
    calm_ += round;
    overshoot_ *= 0.75;
    for (Worker* worker : busy) {
      overshoot_ += 0.25 * std::max(worker->spent - round, 0.0) / static_cast<double>(busy.size());
      spent_ += worker->spent;
      ticks.spend(static_cast<std::size_t>(worker->spent));
      worker->is_busy = !worker->count;
      sum_ += worker->count.value_or(0);
    }
    if (std::ranges::none_of(workers_, &Worker::is_busy)) return sum_;
  }
  return std::nullopt;
}

}  // namespace sumout::search
