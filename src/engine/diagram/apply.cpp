#include "engine/diagram/apply.hpp"

#include <algorithm>
#include <bit>

namespace sumout::diagram {

namespace {

Scaled times(Scaled scaled, const Number& factor) {
  if (scaled.edge == kZero || factor.is_zero()) return {};
  if (!factor.is_one()) scaled.weight = scaled.weight.is_one() ? factor : scaled.weight * factor;
  return scaled;
}

}  // namespace

Apply::Apply(Store& store, Arithmetic arithmetic, Budget& budget)
    : store_(store),
      arithmetic_(arithmetic),
      one_(arithmetic.convert(1)),
      memory_(budget),
      cache_(64),
      cache_shift_(64 - 6) {}

void Apply::forget() { std::ranges::fill(cache_, Entry{}); }

inline Apply::Entry& Apply::entry(const Key& key) {
  const std::uint64_t weights = key.op == kSum ? hash_of(key.ratio) : 0;
  return cache_[(hash_words(key.op, key.a, key.b) + weights) >> cache_shift_];
}

// The cache follows the store's size, and the length of an operation, which can be long without making nodes. It is
// only a cache, so it stays as it is when memory is short.
void Apply::fit_cache() {
  const std::size_t for_nodes = store_.size() / (store_.size() < 100'000 ? 1 : 4);
  const std::size_t entries = std::bit_floor(std::max(for_nodes, std::min<std::size_t>(tasks_ / 2, 1 << 21)));
  if (entries <= cache_.size() || !memory_.try_resize(entries * sizeof(Entry) * (one_.is_wide() ? 1 : 2))) return;
  std::vector<Entry> old = std::exchange(cache_, std::vector<Entry>(entries));
  cache_shift_ = 64 - std::countr_zero(entries);
  for (Entry& kept : old) entry(kept.key) = std::move(kept);
}

// The operands are in order, so a leaf is the first.
inline bool Apply::settle_plainly(Task& task, Scaled& result) const {
  Scaled& a = task.a;
  Scaled& b = task.b;
  if (task.op == kSum) {
    if (a.edge != kZero && a.edge != b.edge) return false;
    if (a.edge != kZero) b.weight = arithmetic_.add(one_ * b.weight, a.weight);  // Exact ones must give a float.
    result = b.weight.is_zero() ? Scaled() : std::move(b);
  } else if (task.op == kOr) {
    if (a.edge > kOne && a.edge != b.edge) return false;
    result = {a.edge == kOne ? kOne : b.edge};
  } else {
    if (a.edge > (task.op == kProduct ? kOne : kZero)) return false;
    result = a.edge == kZero ? Scaled() : times(std::move(b), a.weight);
  }
  return true;
}

// Answers a task from its operands or the cache, or else opens a frame for its top variable. A removed variable gets
// one even if both diagrams skip it: its two values still count, and their weights need not add up to one.
inline bool Apply::settle(Task& task, Scaled& result) {
  if (task.a.edge > task.b.edge) std::swap(task.a, task.b);
  if (settle_plainly(task, result)) return true;
  Key key{task.op, task.a.edge, task.b.edge, {}};
  Number factor;
  if (task.op == kSum) {
    key.ratio = {std::move(task.a.weight), std::move(task.b.weight)};
    factor = normalise(key.ratio);
  } else {
    factor = times(std::move(task.a), task.b.weight).weight;
  }
  __builtin_prefetch(&store_[key.a]);
  __builtin_prefetch(&store_[key.b]);
  if (const Entry& cached = entry(key); cached.key == key) {
    result = times(cached.result, factor);
    return true;
  }
  const Level top = std::min(store_[key.a].level, store_[key.b].level);
  const bool removes = key.op > kOr && removal(key.op).level <= top;
  const Level level = removes ? removal(key.op).level : top;
  stack_.push_back({std::move(key), std::move(factor), level, removes, Awaits::low, {}});
  return false;
}

inline Apply::Task Apply::half(const Frame& frame, bool value) const {
  const Key& key = frame.key;
  Task task{key.op, store_.branch(key.a, frame.level, value), store_.branch(key.b, frame.level, value)};
  if (frame.removes) task.op = key.op + 1 == end_op_ ? kProduct : key.op + 1;
  if (key.op != kSum) return task;
  return {kSum, times(std::move(task.a), key.ratio.low), times(std::move(task.b), key.ratio.high)};
}

// Hands a result to the frames that wait for it. Returns false once the stack is empty, and else the next task.
inline bool Apply::hand_up(Task& task, Scaled& result) {
  for (; !stack_.empty(); stack_.pop_back()) {
    Frame& frame = stack_.back();
    const Removal* const how = frame.removes ? &removal(frame.key.op) : nullptr;
    if (frame.awaits == Awaits::low && !(how != nullptr && how->exists && result.edge == kOne)) {
      frame.low = std::move(result);
      frame.awaits = Awaits::high;
      task = half(frame, true);
      return true;
    }
    if (frame.awaits == Awaits::high) {
      if (how == nullptr) {
        result = store_.node(frame.level, std::move(frame.low), std::move(result));
      } else if (frame.low == result) {
        result = times(std::move(result), how->both);
      } else {
        frame.awaits = Awaits::sum;
        task = {how->exists ? kOr : kSum, times(std::move(frame.low), how->if_false),
                times(std::move(result), how->if_true)};
        return true;
      }
    }
    Entry& slot = entry(frame.key);
    slot = {std::move(frame.key), result};
    result = times(std::move(result), frame.factor);
  }
  return false;
}

void Apply::start(Scaled f, Scaled g, std::span<const Removal> removals) {
  assert(std::ranges::is_sorted(removals, {}, &Removal::level));
  if (end_op_ > UINT32_MAX / 2) {
    forget();
    end_op_ = kOr + 1;
  }
  removals_ = removals;
  first_op_ = end_op_;
  end_op_ += static_cast<Op>(removals.size());
  stack_.clear();
  tasks_ = 0;
  fit_cache();
  next_ = {removals.empty() ? kProduct : first_op_, std::move(f), std::move(g)};
}

std::optional<Scaled> Apply::resume(Ticks& ticks) {
  constexpr std::size_t kBatch = 1024;
  const auto ticks_per_task = [&] { return std::size_t{store_.size() < 100'000 ? 200U : 450U}; };
  std::size_t opened = 0;
  Task task = std::move(next_);
  Scaled result;
  do {
    while (!settle(task, result)) {
      task = half(stack_.back(), false);
      if (++opened < kBatch) continue;
      ticks.spend(std::exchange(opened, 0) * ticks_per_task());
      tasks_ += kBatch;
      fit_cache();
      if (!ticks.exhausted()) continue;
      next_ = std::move(task);
      return std::nullopt;
    }
  } while (hand_up(task, result));
  ticks.spend((opened + 1) * ticks_per_task());
  return result;
}

}  // namespace sumout::diagram
