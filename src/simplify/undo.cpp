#include "simplify/undo.hpp"

#include <algorithm>

namespace sumout {

void Undo::append(const Undo& later) {
  for (std::uint32_t step = 0; step < later.repairs_.size(); ++step)
    add_repair(later.repairs_[step], later.is_xor_[step]);
  free_.insert(free_.end(), later.free_.begin(), later.free_.end());
}

std::vector<Lit> Undo::leaders(Var variables) const {
  std::vector<Lit> result(variables);
  for (Var var = 0; var < variables; ++var) result[var] = Lit::of(var);
  for (std::uint32_t step = repairs_.size(); step-- > 0;) {
    const std::span<const Lit> literals = repairs_[step];
    const Lit own = literals[0];
    if (literals.size() == 1) result[own.var()] = Lit::of(variables, own.positive());
    if (literals.size() == 2 && is_xor_[step]) {
      result[own.var()] = result[literals[1].var()] ^ (own.positive() == literals[1].positive());
    }
  }
  return result;
}

Lists<Lit> Undo::classes(std::span<const Quantifier> quantifiers) const {
  const std::vector<Lit> leader = leaders(static_cast<Var>(quantifiers.size()));
  return Lists<Lit>::grouped(2 * (quantifiers.size() + 1), [&](auto put) {
    for (Lit lit; lit.var() < quantifiers.size(); ++lit.code) {
      if (quantifiers[lit.var()] != Quantifier::existential) put((leader[lit.var()] ^ !lit.positive()).code, lit);
    }
  });
}

void Undo::repair(std::span<State> model) const {
  for (std::uint32_t step = repairs_.size(); step-- > 0;) {
    const std::span<const Lit> literals = repairs_[step];
    assert(!literals.empty() && literals[0].var() < model.size());
    const auto true_literals =
        std::ranges::count_if(literals, [&](Lit lit) { return (model[lit.var()] != 0) == lit.positive(); });
    if (is_xor_[step] ? true_literals % 2 == 0 : true_literals == 0) model[literals[0].var()] ^= 1;
  }
}

}  // namespace sumout
