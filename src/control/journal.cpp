#include "control/journal.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace sumout {
namespace {

thread_local Journal* watching_journal = nullptr;

}  // namespace

void Journal::watch_this_thread() { watching_journal = this; }

Journal* Journal::of_this_thread() { return watching_journal; }

void Journal::advance() {
  const double before = std::exchange(advanced_at_, now());
  const auto threads = static_cast<double>(std::ranges::count(running_, true, &Running::is_innermost));
  for (const Running& running : running_) {
    if (!running.is_innermost) continue;
    const double seconds = (advanced_at_ - before) / threads;
    contents_.stages[running.stage] += seconds;
    if (const auto run = contents_.runs.find(running.run); run != contents_.runs.end()) run->second.seconds += seconds;
  }
}

Journal::Contents Journal::contents() {
  const std::lock_guard lock(mutex_);
  advance();
  contents_.seconds = advanced_at_;
  return contents_;
}

StageTimer::StageTimer(std::string_view stage, Journal* journal, std::uint64_t run) : journal_(journal) {
  if (journal_ == nullptr) return;
  journal->write([&](Journal::Contents& contents) {
    journal->advance();
    contents.stages.try_emplace(stage);  // So that the destructor never allocates.
    std::vector<Journal::Running>& running = journal->running_;
    running.push_back({stage, run, std::this_thread::get_id()});
    const auto outer =
        std::ranges::find(running.rbegin() + 1, running.rend(), running.back().thread, &Journal::Running::thread);
    if (outer != running.rend()) outer->is_innermost = false;
  });
}

StageTimer::~StageTimer() {
  if (journal_ == nullptr) return;
  journal_->write([&](Journal::Contents&) {
    journal_->advance();
    std::vector<Journal::Running>& running = journal_->running_;
    const auto last_own = [&] {
      return std::ranges::find(running.rbegin(), running.rend(), std::this_thread::get_id(), &Journal::Running::thread);
    };
    assert(last_own() != running.rend());
    running.erase(std::prev(last_own().base()));
    if (const auto outer = last_own(); outer != running.rend()) outer->is_innermost = true;
  });
}

}  // namespace sumout
