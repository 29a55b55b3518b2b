// The one traversal behind every operation on diagrams.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/diagram/store.hpp"
#include "formula/weights.hpp"

namespace sumout::diagram {

// How one variable leaves a product.
struct Removal {
  Level level;
  bool exists;  // By "or" over diagrams of 0 and 1, and not by a weighted sum.
  Number if_false;
  Number if_true;
  // Their sum, rounded once. Probabilities then add up to exactly 1, and what no evidence depends on leaves no trace.
  Number both;
};

// Multiplies two diagrams, weighs and sums out in a single pass, on a stack of its own.
class Apply {
 public:
  Apply(Store& store, Arithmetic arithmetic, Budget& budget);

  // The product of f and g without the removed variables, which are in order of level.
  void start(Scaled f, Scaled g, std::span<const Removal> removals);
  // Empty if the ticks run out. The next call goes on from there, provided that no garbage is collected between.
  std::optional<Scaled> resume(Ticks& ticks);
  // Needed after the store has renumbered its edges.
  void forget();

 private:
  // From first_op_ on, a number stands for the product without one removal and the later ones. Each run takes new
  // numbers, so old cache entries never match.
  using Op = std::uint32_t;
  static constexpr Op kProduct = 0;
  static constexpr Op kSum = 1;
  static constexpr Op kOr = 2;

  struct Task {
    Op op;
    Scaled a;
    Scaled b;
  };
  // A task without its operands' common factor. The weights that remain are 1 except in a sum.
  struct Key {
    Op op = kProduct;
    Edge a = kZero;
    Edge b = kZero;
    Ratio ratio;
    bool operator==(const Key&) const = default;
  };
  struct Entry {
    Key key;
    Scaled result;
  };
  enum class Awaits : std::uint8_t { low, high, sum };
  struct Frame {
    Key key;
    Number factor;
    Level level;
    bool removes;
    Awaits awaits = Awaits::low;
    Scaled low;
  };

  [[nodiscard]] const Removal& removal(Op op) const { return removals_[op - first_op_]; }
  Entry& entry(const Key& key);

  bool settle_plainly(Task& task, Scaled& result) const;
  bool settle(Task& task, Scaled& result);
  [[nodiscard]] Task half(const Frame& frame, bool value) const;
  bool hand_up(Task& task, Scaled& result);
  void fit_cache();

  Store& store_;
  Arithmetic arithmetic_;
  Number one_;
  Reservation memory_;
  std::vector<Entry> cache_;  // Direct-mapped and lossy.
  int cache_shift_ = 64;
  std::vector<Frame> stack_;
  Task next_{};
  std::size_t tasks_ = 0;  // Of this operation.
  std::span<const Removal> removals_;
  Op first_op_ = kOr + 1;
  Op end_op_ = kOr + 1;
};

}  // namespace sumout::diagram
