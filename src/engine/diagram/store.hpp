// The nodes of decision diagrams with weights on their edges, each stored once. Functions that differ by a factor share
// a node, so a product of literal weights is a chain, where numbers at the leaves would make it a tree.
#pragma once

#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

#include "control/ticks.hpp"
#include "number/number.hpp"

namespace sumout::diagram {

// The index of a node, or one of the two leaves.
enum class Edge : std::uint32_t {};
// A place in the diagram order, 0 at the top; never a Var.
enum class Level : std::uint32_t {};

constexpr Edge kZero{0};
constexpr Edge kOne{1};
constexpr Level kLeafLevel{UINT32_MAX};

constexpr std::uint32_t index_of(Edge edge) { return static_cast<std::uint32_t>(edge); }

// The function of a node times a weight. It is 0 if and only if the edge is kZero.
struct Scaled {
  Edge edge = kZero;
  Number weight = 1;
  bool operator==(const Scaled&) const = default;
};

// The weights of a node's two edges, with their common factor taken out.
struct Ratio {
  Number low;
  Number high;
  bool operator==(const Ratio&) const = default;
};

// Takes the common factor out of two weights, and returns it.
Number normalise(Ratio& ratio);

struct Node {
  Level level;
  Edge low;
  Edge high;
  std::uint32_t ratio;  // 0 if both weights are 1.
  bool operator==(const Node&) const = default;
};
static_assert(sizeof(Node) == 16);

template <class A, class B, class C>
std::uint64_t hash_words(A a, B b, C c) {
  const std::uint64_t pair = static_cast<std::uint64_t>(b) << 32 | static_cast<std::uint64_t>(c);
  const std::uint64_t mixed = (pair + static_cast<std::uint64_t>(a) * 0xc2b2ae3d27d4eb4f) * 0x9e3779b97f4a7c15;
  return (mixed ^ (mixed >> 29)) * 0xbf58476d1ce4e5b9;
}

inline std::uint64_t hash_of(const Node& node) {
  return hash_words(std::uint64_t{node.ratio} << 20 ^ static_cast<std::uint32_t>(node.level), node.low, node.high);
}
inline std::uint64_t hash_of(const Ratio& ratio) { return ratio.low.hash() * 3 + ratio.high.hash(); }

// Items in order of arrival, found again by open addressing. A slot holds an index, and hash bits in the places that
// the index does not need, which spare most look-ups the cache miss of comparing with another item.
template <class Item>
class UniqueTable {
 public:
  explicit UniqueTable(Budget& budget) : budget_(budget), memory_(budget) { rebuild(4); }

  std::uint32_t find_or_add(const Item& item) {
    if (items_.size() == capacity()) rebuild(bits_ + 1);
    const std::uint64_t hash = hash_of(item);
    const std::uint32_t mask = (1U << bits_) - 1;
    const std::uint32_t tag = tag_of(hash);
    for (auto place = static_cast<std::uint32_t>(hash >> (64 - bits_));; place = (place + 1) & mask) {
      const std::uint32_t slot = slots_[place];
      if (slot == 0) {
        items_.push_back(item);
        slots_[place] = tag | size();
        return size() - 1;
      }
      if ((slot & ~mask) == tag && items_[(slot & mask) - 1] == item) return (slot & mask) - 1;
    }
  }

  void fetch_ahead(const Item& item) const { __builtin_prefetch(&slots_[hash_of(item) >> (64 - bits_)]); }
  // Once the slot has come: the item that it may match.
  void fetch_match_ahead(const Item& item) const {
    const std::uint64_t hash = hash_of(item);
    const std::uint32_t mask = (1U << bits_) - 1;
    const std::uint32_t slot = slots_[hash >> (64 - bits_)];
    __builtin_prefetch(items_.data() + (slot != 0 && (slot & ~mask) == tag_of(hash) ? (slot & mask) - 1 : 0));
  }

  const Item& operator[](std::uint32_t index) const { return items_[index]; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(items_.size()); }
  [[nodiscard]] std::uint64_t bytes() const { return memory_.bytes(); }

  // Lets `edit` change the list of items, keeping them distinct, and indexes them again.
  template <class Edit>
  void rewrite(Edit edit) {
    edit(items_);
    rebuild(bits_);
  }

 private:
  [[nodiscard]] std::size_t capacity() const { return std::size_t{3} << (bits_ - 2); }
  [[nodiscard]] std::uint32_t tag_of(std::uint64_t hash) const {
    return static_cast<std::uint32_t>(hash >> 8) << bits_;
  }

  void rebuild(int bits) {
    if (bits > 31) budget_.out_of_memory();
    memory_.resize((3 * sizeof(Item) / 4 + sizeof(std::uint32_t)) << bits);
    if (bits != bits_) slots_ = std::vector<std::uint32_t>();
    bits_ = bits;
    items_.reserve(capacity());
    slots_.assign(std::size_t{1} << bits, 0);
    const std::uint32_t mask = (1U << bits) - 1;
    constexpr std::uint32_t kAhead = 16;
    for (std::uint32_t i = 0; i < size(); ++i) {
      if (i + kAhead < size()) __builtin_prefetch(&slots_[hash_of(items_[i + kAhead]) >> (64 - bits)]);
      if (i % (1U << 20) == (1U << 20) - 1) budget_.check();
      const std::uint64_t hash = hash_of(items_[i]);
      auto place = static_cast<std::uint32_t>(hash >> (64 - bits));
      while (slots_[place] != 0) place = (place + 1) & mask;
      slots_[place] = tag_of(hash) | (i + 1);
    }
  }

  Budget& budget_;
  Reservation memory_;
  std::vector<Item> items_;
  std::vector<std::uint32_t> slots_;
  int bits_ = 0;
};

// A node is always younger than its children, so one sweep from young to old marks all that is live.
class Store {
 public:
  explicit Store(Budget& budget);

  Scaled node(Level level, Scaled low, Scaled high);
  // With weights of 1.
  Edge node(Level level, Edge low, Edge high) { return edge_for({level, low, high, 0}); }

  // The same in steps, for many nodes at once. The ratio is normalised, and its weights are not both 1.
  std::uint32_t index_for(const Ratio& ratio);
  Edge edge_for(const Node& node) {
    assert(node.level < (*this)[node.low].level && node.level < (*this)[node.high].level);
    return node.low == node.high && node.ratio == 0 ? node.low : Edge{nodes_.find_or_add(node)};
  }
  void fetch_ahead(const Ratio& ratio) const { ratios_.fetch_ahead(ratio); }
  void fetch_ahead(const Node& node) const { nodes_.fetch_ahead(node); }
  void fetch_match_ahead(const Node& node) const { nodes_.fetch_match_ahead(node); }

  [[nodiscard]] const Number& weight(std::uint32_t ratio, bool value) const {
    return value ? ratios_[ratio].high : ratios_[ratio].low;
  }
  const Node& operator[](Edge edge) const { return nodes_[index_of(edge)]; }
  // The node's function where the variable at this level, which is not below the node, has this value.
  [[nodiscard]] Scaled branch(Edge edge, Level level, bool value) const {
    const Node& node = (*this)[edge];
    assert(level <= node.level);
    if (node.level != level) return {edge};
    if (node.ratio == 0) return {value ? node.high : node.low};
    return value ? Scaled{node.high, ratios_[node.ratio].high} : Scaled{node.low, ratios_[node.ratio].low};
  }
  // Dead nodes included.
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::uint64_t bytes() const { return nodes_.bytes() + ratios_.bytes() + boxes_.bytes(); }

  std::size_t count_nodes(Edge root);
  // Drops all that the roots do not reach, and renumbers the rest and the roots. Every other Edge is then void.
  void collect(std::span<Edge> roots);

 private:
  UniqueTable<Node> nodes_;
  UniqueTable<Ratio> ratios_;
  Reservation boxes_;
  std::vector<bool> counted_;
};

}  // namespace sumout::diagram
