#include "engine/diagram/join.hpp"

#include <algorithm>

namespace sumout::diagram {

Join::Join(Diagrams& engine, std::span<const std::uint32_t> factors, std::vector<Diagram> operands,
           std::span<const Var> removed, Ticks& ticks, bool weighs)
    : engine_(engine), measures_(operands.size() + (factors.empty() ? 0 : 1) > 2) {
  const Formula& formula = engine.formula_;
  for (const std::uint32_t factor : factors) {
    const std::span<const Lit> literals = formula.factor(factor);
    ticks.spend(100 * literals.size());
    factors_.push_back(Diagram(engine, {formula.is_xor(factor) ? engine.parity(literals) : engine.clause(literals)}));
  }
  std::ranges::stable_sort(factors_, {}, [&](const Diagram& part) { return engine.store_[part.edge()].level; });
  for (Diagram& operand : operands) enter(std::move(operand), measures_, ticks);

  const Weights& weights = engine.weights_;
  removals_.reserve(removed.size());
  for (const Var var : removed) {
    const bool exists = formula.is_hidden(var);
    removals_.push_back(weighs ? Removal{engine.level_[var], exists, weights[~Lit::of(var)], weights[Lit::of(var)],
                                         exists ? 1 : weights.sum(var)}
                               : Removal{engine.level_[var], false, 1, 1, weights.one() * 2});
  }
  std::ranges::sort(removals_, {}, &Removal::level);
}

void Join::enter(Diagram operand, bool measures, Ticks& ticks) {
  const std::size_t size = measures ? engine_.count_nodes(operand) : 0;
  ticks.spend(10 * size);
  operands_.emplace(size, std::move(operand));
}

std::optional<Diagram> Join::multiply(const Diagram& f, const Diagram& g, std::span<const Removal> removals,
                                      Ticks& ticks) {
  if (!is_paused_) {
    engine_.collect_if_due(ticks);
    engine_.products_.start(Sweep::Op::product, removals);
    engine_.products_.add_root(f.function(), g.function());
  }
  is_paused_ = !engine_.products_.resume(ticks);
  engine_.charge_for_growth(ticks);
  if (is_paused_) return std::nullopt;
  return Diagram(engine_, engine_.products_.result(0));
}

// Neighbours in the order are paired in a balanced tree, so that most products are small.
bool Join::conjoin(Ticks& ticks) {
  for (; gap_ < factors_.size(); gap_ *= 2, next_ = 0) {
    for (; next_ + gap_ < factors_.size(); next_ += 2 * gap_) {
      std::optional<Diagram> product = multiply(factors_[next_], factors_[next_ + gap_], {}, ticks);
      if (!product) return false;
      factors_[next_] = std::move(*product);
      const Diagram released = std::move(factors_[next_ + gap_]);
    }
  }
  if (!factors_.empty()) enter(std::move(factors_.front()), measures_, ticks);
  factors_.clear();
  return true;
}

// The two smallest operands go first, and the variables leave in the last product.
std::optional<Diagram> Join::resume(Ticks& ticks) {
  if (!conjoin(ticks)) return std::nullopt;
  while (operands_.size() < 2) enter(Diagram(engine_, {kOne}), false, ticks);
  while (true) {
    const bool is_last = operands_.size() == 2;
    const auto second = std::next(operands_.begin());
    std::optional<Diagram> product = multiply(operands_.begin()->second, second->second,
                                              std::span(removals_).first(is_last ? removals_.size() : 0), ticks);
    if (!product || is_last) return product;
    operands_.erase(operands_.begin(), std::next(second));
    enter(std::move(*product), operands_.size() > 1, ticks);
  }
}

}  // namespace sumout::diagram
