#include "front/logic.hpp"

#include <unordered_set>

namespace sumout {
namespace {

bool compares(int sign, Comparison comparison) {
  switch (comparison) {
    case Comparison::less: return sign < 0;
    case Comparison::at_most: return sign <= 0;
    case Comparison::equal: return sign == 0;
    case Comparison::unequal: return sign != 0;
    case Comparison::at_least: return sign >= 0;
    case Comparison::greater: return sign > 0;
  }
  return false;
}

}  // namespace

Lit Logic::add_node(Kind kind, std::span<const Lit> operands) {
  operands_.add(operands);
  kinds_.push_back(kind);
  return Lit::of(nodes() - 1);
}

Lit Logic::find_or_add(Kind kind, std::span<const Lit> operands, ListIndex& index) {
  const Var node = index.find_or_add(operands, nodes(), [&](Var known) { return this->operands(known); });
  return node == nodes() ? add_node(kind, operands) : Lit::of(node);
}

Lit Logic::all_of(std::vector<Lit> operands) {
  std::erase(operands, kTrue);
  std::ranges::sort(operands);
  operands.erase(std::unique(operands.begin(), operands.end()), operands.end());
  if (operands.empty()) return kTrue;
  if (operands[0] == kFalse || std::ranges::adjacent_find(operands, {}, &Lit::var) != operands.end()) return kFalse;
  return operands.size() == 1 ? operands[0] : find_or_add(Kind::conjunction, operands, conjunctions_);
}

Lit Logic::any_of(std::vector<Lit> operands) {
  for (Lit& operand : operands) operand = ~operand;
  return ~all_of(std::move(operands));
}

Lit Logic::differ(Lit a, Lit b) {
  if (b < a) std::swap(a, b);
  if (a.var() == b.var()) return a == b ? kFalse : kTrue;
  if (a.var() == kTrue.var()) return b ^ (a == kTrue);
  return find_or_add(Kind::parity, std::array{Lit::of(a.var()), Lit::of(b.var())}, parities_) ^
         (a.positive() != b.positive());
}

Lit Logic::at_least(std::int64_t count, std::span<const Lit> operands) {
  return compare(operands, {std::vector<Number>(operands.size(), 1), Comparison::at_least, count});
}

Lit Logic::compare(std::span<const Lit> operands, Sum sum) {
  assert(operands.size() == sum.coefficients.size());
  std::vector<Lit> open;
  const std::vector<Number> given = std::exchange(sum.coefficients, {});
  for (std::size_t term = 0; term < operands.size(); ++term) {
    if (operands[term] == kTrue) sum.bound += -given[term];
    if (operands[term].var() == kTrue.var() || given[term].is_zero()) continue;
    open.push_back(operands[term]);
    sum.coefficients.push_back(given[term]);
  }
  if (open.empty()) return compares(-sum.bound.sign(), sum.comparison) ? kTrue : kFalse;
  if (sum.comparison == Comparison::at_least && std::ranges::all_of(sum.coefficients, &Number::is_one)) {
    const Number all(std::ssize(open));
    if (sum.bound < 1 || all < sum.bound) return sum.bound < 1 ? kTrue : kFalse;
    if (sum.bound == 1) return any_of(std::move(open));
    if (sum.bound == all) return all_of(std::move(open));
  }
  sums_.emplace(nodes(), std::move(sum));
  return add_node(Kind::sum, open);
}

Logic::Images Logic::copy(const Logic& other, std::span<const Lit> roots, const std::function<Lit(Var)>& replacement) {
  const std::vector<Var> needed = other.cone(roots);
  Images images;
  images.reserve(needed.size());
  for (const Var node : needed) {
    std::vector<Lit> own(other.operands(node).size());
    std::ranges::transform(other.operands(node), own.begin(), std::cref(images));
    switch (other.kind(node)) {
      case Kind::input: images[node] = replacement(node); break;
      case Kind::conjunction: images[node] = all_of(std::move(own)); break;
      case Kind::parity: images[node] = differ(own[0], own[1]); break;
      case Kind::sum: images[node] = compare(own, other.sum(node)); break;
    }
  }
  return images;
}

std::vector<Var> Logic::cone(std::span<const Lit> roots, const std::function<bool(Var)>& is_done) const {
  std::vector<Var> found;
  std::unordered_set<Var> seen;
  const auto enter = [&](std::span<const Lit> literals) {
    for (const Lit lit : literals) {
      if (!(is_done && is_done(lit.var())) && seen.insert(lit.var()).second) found.push_back(lit.var());
    }
  };
  enter(roots);
  for (std::size_t next = 0; next < found.size();) enter(operands(found[next++]));
  std::ranges::sort(found);
  return found;
}

bool Logic::is_monotone(Lit root) const {
  std::vector<bool> is_needed(2 * std::size_t{nodes()});  // By literal.
  is_needed[root.code] = true;
  for (std::uint32_t code = 2 * nodes(); code-- > 0;) {
    const Lit lit{code};
    if (!is_needed[code]) continue;
    const Kind own = kind(lit.var());
    if (own == Kind::parity || (own == Kind::input && !lit.positive())) return false;
    if (own == Kind::sum && (sum(lit.var()).comparison != Comparison::at_least ||
                             !std::ranges::all_of(sum(lit.var()).coefficients, &Number::is_nonnegative)))
      return false;
    for (const Lit operand : operands(lit.var())) is_needed[(operand ^ !lit.positive()).code] = true;
  }
  return true;
}

}  // namespace sumout
