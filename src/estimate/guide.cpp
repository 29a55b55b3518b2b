#include "estimate/guide.hpp"

namespace sumout {

Guide::Guide(const OrderedFormula& ordered, const RelaxedPlan& plan)
    : ordered_(ordered), plan_(plan), start_(ordered.constant) {
  assert(&plan.model() == &ordered && std::ranges::is_sorted(plan.shape().order));
  const MiniBuckets& shape = plan.shape();
  for (Var var = ordered.formula.variables(); var-- > 0;) {
    const std::uint32_t first = shape.first[var];
    if (shape.is_exact[first]) {
      if (shape.is_root(first)) start_ += plan.result<std::uint8_t>(first, nullptr);
      continue;
    }
    needs_model_ = needs_model_ || var < ordered.first_free;
    if (ordered.formula.is_hidden(var)) continue;
    steps_.push_back(var);
    assert(var < ordered.first_free || free_steps_ + 1 == steps_.size());
    free_steps_ += var >= ordered.first_free ? 1 : 0;
    for (std::uint32_t part = first; part < shape.end[var]; ++part) {
      own_.push(part);
      for (const std::uint32_t child : shape.children[part]) (shape.is_exact[child] ? exact_ : guessed_).push(child);
    }
    for (Lists<std::uint32_t>* lists : {&exact_, &guessed_, &own_}) lists->close();
  }
}

}  // namespace sumout
