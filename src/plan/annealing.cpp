#include "plan/annealing.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "plan/plan.hpp"

namespace sumout {
namespace {

constexpr std::uint32_t kStepsPerBit = 16;

bool has(const std::uint64_t* bits, Var vertex) { return (bits[vertex / 64] >> vertex % 64 & 1) != 0; }
void set(std::uint64_t* bits, Var vertex) { bits[vertex / 64] |= std::uint64_t{1} << vertex % 64; }
void clear(std::uint64_t* bits, Var vertex) { bits[vertex / 64] &= ~(std::uint64_t{1} << vertex % 64); }

void unite(std::uint64_t* __restrict into, const std::uint64_t* __restrict from, std::size_t words) {
  for (std::size_t i = 0; i < words; ++i) into[i] |= from[i];
}

}  // namespace

Annealer::Annealer(const Graph& graph, std::span<const Quantifier> quantifiers, std::span<const std::uint32_t> states,
                   std::span<const Var> order, Ticks& ticks)
    : quantifiers_(quantifiers),
      words_((graph.size() + 63) / 64),
      adjacent_(graph.size() * words_),
      borders_(adjacent_.size()),
      size_(graph.size()),
      parent_(graph.size(), kNone),
      children_(graph.size()),
      scratch_(words_) {
  assert(order.size() == graph.size() && states.size() == graph.size());
  for (Var vertex = 0; vertex < graph.size(); ++vertex) {
    own_size_.push_back(static_cast<std::uint32_t>(std::lround(kStepsPerBit * std::log2(states[vertex]))));
    if (states[vertex] > 2) set(larger_.try_emplace(own_size_.back(), words_).first->second.data(), vertex);
  }
  const std::vector<std::uint32_t> place = places(order);
  for (const Var vertex : order) {
    Word* border = row(borders_, vertex);
    for (const Var other : graph[vertex]) {
      set(row(adjacent_, vertex), other);
      if (place[other] > place[vertex]) set(border, other);
    }
    for (const Var child : children_[vertex]) unite(border, row(borders_, child), words_);
    clear(border, vertex);
    size_[vertex] = size_of(border);
    ticks.spend(100 + 10 * words_ + 3 * size_[vertex] / kStepsPerBit);
    std::uint32_t first = kNone;
    for (std::size_t word = 0; word < words_; ++word) {
      for (Word bits = border[word]; bits != 0; bits &= bits - 1)
        first = std::min(first, place[64 * word + std::countr_zero(bits)]);
    }
    if (first != kNone) children_[parent_[vertex] = order[first]].push_back(vertex);
  }
}

std::uint32_t Annealer::size_of(const Word* vertices) const {
  std::uint32_t total = 0;
  for (std::size_t i = 0; i < words_; ++i) total += kStepsPerBit * std::popcount(vertices[i]);
  for (const auto& [size, members] : larger_) {
    for (std::size_t i = 0; i < words_; ++i) total += (size - kStepsPerBit) * std::popcount(vertices[i] & members[i]);
  }
  return total;
}

// Between powers of two, a straight line is near enough.
double Annealer::step_rows(Var vertex, std::uint32_t border_size) const {
  const std::uint32_t size = border_size + own_size_[vertex];
  return rows_at(size / kStepsPerBit) * (kStepsPerBit + size % kStepsPerBit);
}

// The vertex goes up and takes over its parent's border. The parent comes down with its other children and with those
// of the vertex that it touches. Returns the ticks spent.
std::size_t Annealer::try_rotation(Var vertex, double heat, Random& random) {
  const Var parent = parent_[vertex];
  if (parent == kNone || quantifiers_[vertex] != quantifiers_[parent]) return 5;
  Word* const lowered = scratch_.data();
  const Word* const adjacent = row(adjacent_, parent);
  Word* const upper = row(borders_, parent);
  for (std::size_t i = 0; i < words_; ++i) lowered[i] = adjacent[i] & upper[i];
  std::size_t passes = 3;
  const auto take = [&](Var child) {
    unite(lowered, row(borders_, child), words_);
    ++passes;
  };
  const auto follows_parent = [&](Var child) { return has(row(borders_, child), parent); };
  for (const Var child : children_[parent]) {
    if (child != vertex) take(child);
  }
  for (const Var child : children_[vertex]) {
    if (follows_parent(child)) take(child);
  }
  clear(lowered, parent);
  set(lowered, vertex);
  const std::uint32_t size = size_of(lowered);
  const std::size_t work = 50 + (passes + larger_.size()) * (4 + words_);
  if (size > size_[vertex] || own_size_[vertex] != own_size_[parent]) {
    const double ratio = (step_rows(parent, size) + step_rows(vertex, size_[parent])) /
                         (step_rows(vertex, size_[vertex]) + step_rows(parent, size_[parent]));
    if (std::log2(ratio) > -heat * std::log(random.uniform())) return work + 30;
  }

  std::copy_n(upper, words_, row(borders_, vertex));
  std::copy_n(lowered, words_, upper);
  size_[vertex] = std::exchange(size_[parent], size);
  std::erase(children_[parent], vertex);
  std::erase_if(children_[vertex], [&](Var child) {
    if (follows_parent(child)) children_[parent_[child] = parent].push_back(child);
    return parent_[child] == parent;
  });
  children_[vertex].push_back(parent);
  if (parent_[parent] != kNone) *std::ranges::find(children_[parent_[parent]], parent) = vertex;
  parent_[vertex] = std::exchange(parent_[parent], vertex);
  return work + 70 + words_;
}

Ordering Annealer::run(double heat, double duration, Random& random, Ticks& ticks) {
  std::vector<Var> best = parent_;
  double least_rows = HUGE_VAL;
  const double start = ticks.spent();
  for (double progress = 0;; progress = (ticks.spent() - start) / duration) {
    double rows = 0;
    for (Var vertex = 0; vertex < size_.size(); ++vertex) rows += step_rows(vertex, size_[vertex]);
    if (rows < least_rows) std::tie(best, least_rows) = std::pair(parent_, rows);
    if (progress >= 1) return order_of(best);
    const double now = heat / (1 + 5.0 * progress);
    std::size_t work = 100 + 3 * parent_.size();
    for (Var vertex = 0; vertex < parent_.size(); ++vertex) work += try_rotation(vertex, now, random);
    ticks.spend(work);
  }
}

Ordering Annealer::order_of(std::span<const Var> parent) const {
  std::vector<std::uint32_t> waiting(parent.size(), 0);
  for (const Var above : parent) {
    if (above != kNone) ++waiting[above];
  }
  Ordering order;
  for (Var leaf = 0; leaf < parent.size(); ++leaf) {
    for (Var vertex = leaf; vertex != kNone && waiting[vertex] == 0; vertex = parent[vertex]) {
      waiting[vertex] = kNone;
      order.push_back(vertex);
      if (parent[vertex] != kNone) --waiting[parent[vertex]];
    }
  }
  assert(order.size() == parent.size());
  return hidden_first(std::move(order), quantifiers_);
}

}  // namespace sumout
