#include <algorithm>
#include <bit>

#include "engine/diagram/apply.hpp"

namespace sumout::diagram {

Apply::Apply(Store& store, Budget& budget) : store_(store), memory_(budget), cache_(64), cache_shift_(64 - 6) {}

void Apply::forget() { std::ranges::fill(cache_, Entry{}); }

// The cache follows the store's size. It is only a cache, so it stays as it is when memory is short.
void Apply::fit_cache() {
  if (store_.size() <= 2 * cache_.size()) return;
  const std::size_t entries = std::bit_floor(store_.size());
  if (!memory_.try_resize(entries * sizeof(Entry))) return;
  const std::vector<Entry> old = std::exchange(cache_, std::vector<Entry>(entries));
  cache_shift_ = 64 - std::countr_zero(entries);
  for (const Entry& kept : old) entry(kept.task) = kept;
}

inline bool Apply::settle_sum(Task& task, Edge& result) {
  const Removal& how = removal(task.op);
  if (how.exists) {
    if (task.a != task.b && !is_leaf(task.a) && !is_leaf(task.b)) return false;
    result = task.a == kOne || task.b == kZero ? task.a : task.b;
  } else if (task.a == task.b) {
    task = {kProduct, task.a, how.both};
    return false;
  } else if (is_leaf(task.a) && is_leaf(task.b)) {
    result = store_.leaf(how.if_false * store_.value(task.a) + how.if_true * store_.value(task.b));
  } else if (task.b == kZero && how.if_false.is_one()) {
    result = task.a;
  } else if (task.a == kZero && how.if_true.is_one()) {
    result = task.b;
  } else {
    return false;
  }
  return true;
}

// Answers a task from its operands or the cache, if it can. It also brings the task to the form that is cached.
inline bool Apply::settle(Task& task, Edge& result) {
  if (is_sum(task.op) && settle_sum(task, result)) return true;
  if (!is_sum(task.op)) {
    if (task.a > task.b) std::swap(task.a, task.b);
    if (task.a == kZero || task.b == kZero) {
      result = kZero;
      return true;
    }
    if (task.op == kProduct && is_leaf(task.b)) {
      if (task.b == kOne || task.a == kOne) {
        result = task.b == kOne ? task.a : task.b;
        return true;
      }
      if (is_leaf(task.a)) {
        result = store_.leaf(store_.value(task.a) * store_.value(task.b));
        return true;
      }
    }
  }
  const Entry& cached = entry(task);
  result = cached.result;
  return cached.task == task;
}

// Splits a task on its top variable, and returns the low half. A removed variable is split on even if both diagrams
// skip it: its two values still count, and their weights need not add up to one.
inline Apply::Task Apply::open(const Task& task) {
  const Node a = is_leaf(task.a) ? Node{kLeafLevel, task.a, task.a} : store_[task.a];
  const Node b = is_leaf(task.b) ? Node{kLeafLevel, task.b, task.b} : store_[task.b];
  Level level = std::min(a.level, b.level);
  Op op = task.op;
  const bool removes = op != kProduct && !is_sum(op) && removal(op).level <= level;
  if (removes) {
    level = removal(op).level;
    op = op + 2 == end_op_ ? kProduct : op + 2;
  }
  const Task high{op, a.level == level ? a.high : task.a, b.level == level ? b.high : task.b};
  if (!is_leaf(high.a)) __builtin_prefetch(&store_[high.a]);
  if (!is_leaf(high.b)) __builtin_prefetch(&store_[high.b]);
  __builtin_prefetch(&entry(is_sum(op) ? high : Task{op, std::min(high.a, high.b), std::max(high.a, high.b)}));
  stack_.push_back({task, high, level, kZero, Awaits::low, removes});
  return {op, a.level == level ? a.low : task.a, b.level == level ? b.low : task.b};
}

// Hands a result to the frames that wait for it. Returns false once the stack is empty, and else the next task.
inline bool Apply::resume(Task& task, Edge& result) {
  for (; !stack_.empty(); stack_.pop_back()) {
    Frame& frame = stack_.back();
    if (frame.awaits == Awaits::low && !(frame.removes && result == kOne && removal(frame.task.op).exists)) {
      frame.low = result;
      frame.awaits = Awaits::high;
      task = frame.high;
      return true;
    }
    if (frame.awaits == Awaits::high) {
      if (frame.removes) {
        frame.awaits = Awaits::sum;
        task = {frame.task.op + 1, frame.low, result};
        return true;
      }
      result = store_.node(frame.level, frame.low, result);
    }
    entry(frame.task) = {frame.task, result};
  }
  return false;
}

std::optional<Edge> Apply::run(Edge f, Edge g, std::span<const Removal> removals, Ticks& ticks) {
  if (end_op_ > UINT32_MAX / 2) {
    forget();
    end_op_ = 2;
  }
  removals_ = removals;
  first_op_ = end_op_;
  end_op_ += static_cast<Op>(2 * removals.size());
  stack_.clear();
  fit_cache();

  constexpr std::size_t kBatch = 1024;
  const auto ticks_per_task = [&] { return std::size_t{store_.size() < 200'000 ? 60U : 130U}; };
  std::size_t opened = 0;
  Task task{removals.empty() ? kProduct : first_op_, f, g};
  Edge result = kZero;
  do {
    while (!settle(task, result)) {
      task = open(task);
      if (++opened < kBatch) continue;
      ticks.spend(std::exchange(opened, 0) * ticks_per_task());
      if (ticks.exhausted()) return std::nullopt;
      fit_cache();
    }
  } while (resume(task, result));
  ticks.spend((opened + 1) * ticks_per_task());
  return result;
}

}  // namespace sumout::diagram
