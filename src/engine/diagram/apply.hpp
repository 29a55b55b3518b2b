// The one traversal behind every operation on diagrams.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/diagram/store.hpp"

namespace sumout::diagram {

// How one variable leaves a product.
struct Removal {
  Level level;
  bool exists;  // By "or" over diagrams of 0 and 1, and not by a weighted sum.
  Number if_false;
  Number if_true;
  // Their sum, rounded once. Probabilities then add up to exactly 1, and what no evidence depends on leaves no trace.
  Edge both;
};

// Multiplies two diagrams, weighs and sums out in a single pass, on a stack of its own.
class Apply {
 public:
  Apply(Store& store, Budget& budget);

  // The product of f and g without the removed variables, which are in order of level. Empty if the ticks run out.
  std::optional<Edge> run(Edge f, Edge g, std::span<const Removal> removals, Ticks& ticks);
  // Needed after the store has renumbered its edges.
  void forget();

 private:
  // 0 is the plain product. Otherwise first_op_ + 2i is the product without removals i and later, and the next number
  // is the weighted sum (or the "or") that removes i. Each run takes new numbers, so old cache entries never match.
  using Op = std::uint32_t;
  static constexpr Op kProduct = 0;

  struct Task {
    Op op;
    Edge a;
    Edge b;
    bool operator==(const Task&) const = default;
  };
  struct Entry {
    Task task{kProduct, kZero, kZero};
    Edge result = kZero;
  };
  enum class Awaits : std::uint8_t { low, high, sum };
  struct Frame {
    Task task;
    Task high;
    Level level;
    Edge low;
    Awaits awaits;
    bool removes;
  };

  static bool is_sum(Op op) { return (op & 1) != 0; }
  [[nodiscard]] const Removal& removal(Op op) const { return removals_[(op - first_op_) / 2]; }
  Entry& entry(const Task& task) { return cache_[hash_words(task.op, task.a, task.b) >> cache_shift_]; }

  bool settle(Task& task, Edge& result);
  bool settle_sum(Task& task, Edge& result);
  Task open(const Task& task);
  bool resume(Task& task, Edge& result);
  void fit_cache();

  Store& store_;
  Reservation memory_;
  std::vector<Entry> cache_;  // Direct-mapped and lossy.
  int cache_shift_ = 64;
  std::vector<Frame> stack_;
  std::span<const Removal> removals_;
  Op first_op_ = 2;
  Op end_op_ = 2;
};

}  // namespace sumout::diagram
