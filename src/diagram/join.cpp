#include "diagram/join.hpp"

#include <algorithm>

namespace sumout::diagram {

Join::Join(Diagrams& engine, std::span<const std::uint32_t> factors, std::vector<Diagram> operands,
           std::span<const Var> removed, Ticks& ticks, bool weighs)
    : engine_(engine),
      removals_(engine.removals(removed, weighs)),
      exists_(weighs && !removed.empty() && engine.formula().is_hidden(removed[0])) {
  constexpr std::size_t kTicksForAFactor = 200;
  constexpr std::size_t kTicksForALiteral = 20;
  for (const std::uint32_t factor : factors) {
    ticks.spend(kTicksForAFactor + kTicksForALiteral * engine.formula().factor(factor).size());
    factors_.push_back(engine.of_factor(factor, ticks));
  }
  std::ranges::stable_sort(factors_, {}, [](const Diagram& part) { return part.forest->level_of(part.root); });
  for (Diagram& operand : operands) enter(std::move(operand));
}

// Takes the operands, so that the engine can free them half way.
std::optional<Diagram> Join::multiply(Diagram& f, Diagram& g, bool removes, Ticks& ticks) {
  if (!is_paused_)
    engine_.start_product(std::move(f), std::move(g), std::span(removals_).first(removes ? removals_.size() : 0),
                          exists_);
  std::optional<Diagram> product = engine_.resume(ticks);
  is_paused_ = !product;
  return product;
}

// Neighbours in the order are paired in a balanced tree, so that most products are small.
bool Join::conjoin(Ticks& ticks) {
  for (; gap_ < factors_.size(); gap_ *= 2, next_ = 0) {
    for (; next_ + gap_ < factors_.size(); next_ += 2 * gap_) {
      std::optional<Diagram> product = multiply(factors_[next_], factors_[next_ + gap_], false, ticks);
      if (!product) return false;
      factors_[next_] = std::move(*product);
    }
  }
  if (!factors_.empty()) enter(std::move(factors_.front()));
  factors_.clear();
  return true;
}

// The two smallest operands go first, and the variables leave in the last product.
std::optional<Diagram> Join::resume(Ticks& ticks) {
  if (!conjoin(ticks)) return std::nullopt;
  while (operands_.size() < 2) enter(engine_.one());
  while (true) {
    const bool is_last = operands_.size() == 2;
    const auto second = std::next(operands_.begin());
    std::optional<Diagram> product = multiply(operands_.begin()->second, second->second, is_last, ticks);
    if (!product || is_last) return product;
    operands_.erase(operands_.begin(), std::next(second));
    enter(std::move(*product));
  }
}

}  // namespace sumout::diagram
