#include "simplify/undo.hpp"

#include <algorithm>

namespace sumout {

void Undo::repair(std::vector<bool>& model) const {
  for (std::uint32_t step = repairs_.size(); step-- > 0;) {
    const std::span<const Lit> literals = repairs_[step];
    const auto true_literals =
        std::ranges::count_if(literals, [&](Lit lit) { return model[lit.var()] == lit.positive(); });
    if (is_xor_[step] ? true_literals % 2 == 0 : true_literals == 0) model[literals[0].var()].flip();
  }
}

}  // namespace sumout
