#include "diagram/operations.hpp"

#include <atomic>

#include "diagram/sweep.hpp"
#include "number/rounded_count.hpp"

namespace sumout::diagram {
namespace {

// A product goes up until it meets a removed variable. There a sum adds the two branches of all the layer's pairs in
// one sweep, and its forest takes the place of the one that was built so far.
template <class W>
class OperationsWith final : public Operations {
 public:
  explicit OperationsWith(Workshop& workshop)
      : workshop_(workshop), builder_(workshop), product_(workshop), sum_(workshop) {}

  void start_product(Diagram f, Diagram g, std::span<const Removal> removals) override {
    removals_ = removals;
    cuts_.clear();
    for (const Removal& removal : removals) cuts_.push_back(removal.level);
    parts_ = workshop_.parts_for(f.size() + g.size(), std::max(f.depth(), g.depth()));
    product_.start(*f.forest, *g.forest, cuts_, parts_);
    product_.add_root(0, {f.root, W::one()}, {g.root, W::one()});
    weight_ = f.weight * g.weight;
    operands_ = {std::move(f.forest), std::move(g.forest)};
    phase_ = Phase::product_down;
  }

  // Each call finishes at least one layer.
  std::optional<Diagram> resume(Ticks& ticks) override {
    while (phase_ != Phase::product_up || product_.has_layers()) {
      advance(ticks);
      if (ticks.exhausted()) return std::nullopt;
    }
    if (W::kIsWeighted || !weight_.is_one()) workshop_.note_layer(Roundings::kOfRoots, 0);
    return finish(product_.take_root(0), weight_);
  }

  Diagram from_rows(std::span<const Level> levels, const std::function<Number(std::size_t)>& row) override {
    assert(std::ranges::is_sorted(levels));
    Array<Scaled<W>> lower(workshop_.budget);
    Array<Scaled<W>> upper(workshop_.budget);
    lower.make_room(std::size_t{1} << levels.size());
    for (std::size_t index = 0; index >> levels.size() == 0; ++index) {
      const Number value = row(index);
      lower.push(value.is_zero() ? Scaled<W>{kZero, W::one()} : Scaled<W>{kOne, W::from(value)});
    }
    builder_.start(1);
    const auto results = [&](std::size_t) { return std::span(upper.data(), upper.size()); };
    const auto branches = [&](std::size_t, std::size_t pairs, Branches<W>& batch) {
      for (std::size_t i = 0; i < 2 * pairs; ++i) batch[i] = lower.pop();
    };
    for (std::size_t left = levels.size(); left-- > 0; std::swap(lower, upper)) {
      upper.resize(lower.size() / 2);
      workshop_.note_layer(Roundings::kOfLayerUp, builder_.add_layer(levels[left], upper.size(), results, branches));
    }
    return finish(lower.pop(), 1);
  }

  [[nodiscard]] std::uint64_t bytes() const override { return builder_.bytes() + product_.bytes() + sum_.bytes(); }

 private:
  enum class Phase : std::uint8_t { product_down, product_up, sum_down, sum_up };

  Diagram finish(const Scaled<W>& root, const Number& weight) {
    return {builder_.finish(), root.edge, root.edge == kZero ? 1 : weight * W::to_number(root.weight)};
  }

  void advance(Ticks& ticks) {
    switch (phase_) {
      case Phase::product_down:
        if (!product_.descend(ticks)) return;
        operands_ = {};
        builder_.start(parts_);
        phase_ = Phase::product_up;
        return;
      case Phase::product_up:
        if (!removals_.empty() && removals_.back().level == product_.level()) return start_sum(ticks);
        // A cut has no pairs if all paths end in 0 above it.
        if (!removals_.empty() && removals_.back().level > product_.level()) return drop_removal();
        return product_.build_layer(builder_, ticks);
      case Phase::sum_down:
        if (!sum_.descend(ticks)) return;
        builder_.start(parts_);
        phase_ = Phase::sum_up;
        return;
      case Phase::sum_up: return sum_.has_layers() ? sum_.build_layer(builder_, ticks) : finish_sum();
    }
  }

  // Often each pair has only one branch that is not 0, as under a defined variable. No sweep is needed then.
  void start_sum(Ticks& ticks) {
    constexpr std::size_t kTicksForARoot = W::kIsWeighted ? 30 : 10;
    constexpr std::size_t kTicksForALevel = 15;
    const Removal& how = removals_.back();
    assert(how.level == product_.level());
    const auto weight_of = [](const Number& weight) {
      return weight.is_zero() ? std::nullopt : std::optional(W::from(weight));
    };
    const std::array weights{weight_of(how.if_false), weight_of(how.if_true), weight_of(how.both)};
    sum_.start(builder_.forest(), builder_.forest(), {}, parts_);
    std::atomic<bool> needs_sweep = false;
    workshop_.for_each_part(parts_, product_.layer_size(), [&](std::size_t part) {
      bool is_simple = true;
      const auto weigh = [&](Scaled<W>& term, const auto& weight) {
        if (term.edge == kZero) return;
        if (weight) {
          term.weight = W::times(term.weight, *weight);
        } else {
          term.edge = kZero;
          is_simple = false;
        }
      };
      const std::span<Scaled<W>> results = product_.results(part);
      Branches<W> batch;
      for (std::size_t i = results.size(), taken = 0; i-- > 0; taken = (taken + 1) % kBatch) {
        if (taken == 0) product_.take_branches(part, std::min(i + 1, kBatch), batch);
        Scaled<W>& high = batch[2 * taken];
        Scaled<W>& low = batch[2 * taken + 1];
        const bool are_equal = low == high;
        if (are_equal) low.edge = kZero;
        weigh(low, weights[0]);
        weigh(high, weights[are_equal ? 2 : 1]);
        is_simple = simplify_sum(low, high, workshop_.arithmetic) && low.edge == kZero && is_simple;
        results[i] = high;
        sum_.add_root(part, std::move(low), std::move(high));
      }
      if (!is_simple) needs_sweep = true;
    });
    workshop_.note_layer(Roundings::kOfRemoval, 0);
    ticks.spend(kTicksForARoot * (product_.layer_size() + 2) + kTicksForALevel * builder_.forest().layers.size());
    drop_removal();
    if (needs_sweep) {
      phase_ = Phase::sum_down;
    } else {
      product_.drop_layer();
    }
  }

  void finish_sum() {
    workshop_.for_each_part(parts_, product_.layer_size(), [&](std::size_t part) {
      for (Scaled<W>& result : product_.results(part)) result = sum_.take_root(part);
    });
    product_.drop_layer();
    phase_ = Phase::product_up;
  }

  void drop_removal() { removals_ = removals_.first(removals_.size() - 1); }

  Workshop& workshop_;
  Builder<W> builder_;
  Sweep<Op::product, W> product_;
  Sweep<Op::sum, W> sum_;
  Phase phase_ = Phase::product_up;
  std::uint32_t parts_ = 1;
  std::array<std::shared_ptr<const Forest>, 2> operands_;
  Number weight_;
  std::span<const Removal> removals_;  // Those that are still to do.
  std::vector<Level> cuts_;
};

}  // namespace

std::unique_ptr<Operations> Operations::make(Kind kind, Workshop& workshop) {
  if (kind == Kind::no_weights) return std::make_unique<OperationsWith<NoWeights>>(workshop);
  if (kind == Kind::wide_weights) return std::make_unique<OperationsWith<WideWeights>>(workshop);
  return std::make_unique<OperationsWith<AnyWeights>>(workshop);
}

}  // namespace sumout::diagram
