#include "control/journal.hpp"

#include <cassert>

namespace sumout {
namespace {

thread_local Journal* watching_journal = nullptr;

}  // namespace

void Journal::watch_this_thread() { watching_journal = this; }

Journal* Journal::of_this_thread() { return watching_journal; }

void Journal::add_time(Contents& contents, const Running& running, double end) {
  contents.stages[running.stage] += end - running.start;
  if (const auto run = contents.runs.find(running.run); run != contents.runs.end())
    run->second.seconds += end - running.start;
}

Journal::Contents Journal::contents() {
  const std::lock_guard lock(mutex_);
  Contents copy = contents_;
  copy.seconds = now();
  if (!running_.empty()) add_time(copy, running_.back(), copy.seconds);
  return copy;
}

StageTimer::StageTimer(std::string_view stage, Journal* journal, std::uint64_t run)
    : journal_(journal == watching_journal ? journal : nullptr) {
  if (journal_ == nullptr) return;
  journal->write([&](Journal::Contents& contents) {
    const double now = journal->now();
    contents.stages.try_emplace(stage);  // So that the destructor never allocates.
    if (!journal->running_.empty()) Journal::add_time(contents, journal->running_.back(), now);
    journal->running_.push_back({stage, run, now});
  });
}

StageTimer::~StageTimer() {
  if (journal_ == nullptr) return;
  journal_->write([&](Journal::Contents& contents) {
    const double now = journal_->now();
    assert(!journal_->running_.empty());
    Journal::add_time(contents, journal_->running_.back(), now);
    journal_->running_.pop_back();
    if (!journal_->running_.empty()) journal_->running_.back().start = now;
  });
}

}  // namespace sumout
