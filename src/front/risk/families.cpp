#include "front/risk/families.hpp"

#include "sumout/error.hpp"

namespace sumout {

Families::Family Families::node(Node wanted) {
  if (wanted.with == kNoSet) return wanted.without;
  const auto [entry, is_new] = unique_.try_emplace(wanted, static_cast<Family>(nodes_.size()));
  if (is_new) nodes_.push_back(wanted);
  return entry->second;
}

template <class Compute>
Families::Family Families::cached(Operation operation, Family a, Family b, Compute compute) {
  constexpr std::size_t kResultsBetweenChecks = 4096;
  constexpr std::size_t kBytesForAnEntry = 130;  // A table may be a quarter full, and is held twice while it grows.
  constexpr std::uint64_t kMostDepth = 10'000;   // The stack has room for that.
  const Node key{operation, a, b};
  if (const auto known = results_.find(key); known != results_.end()) return known->second;
  if (++depth_ > kMostDepth)
    throw Undefined(fmt::format("the cut sets have more than {} events between them; ask for fewer", kMostDepth));
  const std::uint32_t top = std::max(nodes_[a].element, nodes_[b].element);
  const auto parts = [&](Family family) {
    return nodes_[family].element == top ? nodes_[family] : Node{top, family, kNoSet};
  };
  const Family result = compute(top, parts(a), parts(b));
  --depth_;
  results_.emplace(key, result);
  if (results_.size() % kResultsBetweenChecks == 0) {
    budget_.check();
    memory_.resize(kBytesForAnEntry * (results_.size() + nodes_.size()));
  }
  return result;
}

Families::Family Families::unite(Family a, Family b) {
  if (a > b) std::swap(a, b);
  if (a == kNoSet || a == b) return b;
  if (a == kEmptySet) return a;
  return cached(kUnite, a, b, [&](std::uint32_t top, Node left, Node right) {
    const Family without = unite(left.without, right.without);
    return node({top, without, prune(unite(left.with, right.with), without)});
  });
}

Families::Family Families::join(Family a, Family b) {
  if (a > b) std::swap(a, b);
  if (a <= kEmptySet) return a == kNoSet ? a : b;
  assert(nodes_[a].element != nodes_[b].element);
  const Family lower = nodes_[a].element < nodes_[b].element ? a : b;
  return cached(kJoin, a, b, [&](std::uint32_t top, Node left, Node right) {
    const Node upper = lower == a ? right : left;
    const Family without = join(upper.without, lower);
    return node({top, without, join(upper.with, lower)});
  });
}

Families::Family Families::prune(Family a, Family b) {
  if (a == kNoSet || b == kEmptySet || a == b) return kNoSet;
  if (a == kEmptySet || b == kNoSet) return a;
  return cached(kPrune, a, b, [&](std::uint32_t top, Node left, Node right) {
    const Family without = prune(left.without, right.without);
    return node({top, without, prune(prune(left.with, right.with), right.without)});
  });
}

}  // namespace sumout
