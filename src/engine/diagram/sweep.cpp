#include "engine/diagram/sweep.hpp"

#include <algorithm>
#include <bit>

namespace sumout::diagram {
namespace {

constexpr std::size_t kTicksForALevel = 60;
constexpr std::size_t kTicksForAPair = 45;  // On each way.
constexpr std::size_t kTicksForANumber = 30;
constexpr std::size_t kAhead = 12;
constexpr std::size_t kFitInCache = 20'000;  // Pairs, or nodes.

Number product_of(const Number& a, const Number& b) { return a.is_one() ? b : b.is_one() ? a : a * b; }

Scaled times(const Scaled& scaled, const Number& factor) {
  if (scaled.edge == kZero || factor.is_zero()) return {};
  return {scaled.edge, product_of(scaled.weight, factor)};
}

// The edge of a node, where the variable at this level, which is not below the node, has this value.
Edge branch_of(const Node& node, Edge edge, Level level, bool value) {
  return node.level != level ? edge : value ? node.high : node.low;
}

}  // namespace

Sweep::Sweep(Store& store, Arithmetic arithmetic, Budget& budget, Sweep* inner)
    : store_(store),
      arithmetic_(arithmetic),
      one_(arithmetic.convert(1)),
      memory_(budget),
      boxes_(budget),
      inner_(inner) {}

template <class T>
void Sweep::make_room(std::vector<T>& items, std::size_t more) {
  if (items.size() + more <= items.capacity()) return;
  const std::size_t capacity = std::max(items.size() + more, 2 * items.capacity());
  // Indices must stay below kIsEdge, and no budget holds that much.
  memory_.resize(capacity >= kIsEdge ? UINT64_MAX / 2 : memory_.bytes() + (capacity - items.capacity()) * sizeof(T));
  items.reserve(capacity);
}

void Sweep::trim() {
  const auto drop = [](auto&... items) { ((items = std::remove_reference_t<decltype(items)>()), ...); };
  drop(chunks_, slots_, distinct_, links_, results_, numbers_, ratios_);
  memory_.resize(0);
  boxes_.resize(0);
}

inline Sweep::Index Sweep::keep(Number number) {
  if (number.is_one()) return 0;
  if (number.is_boxed()) boxed_bytes_ += number.boxed_bytes();
  make_room(numbers_, 1);
  numbers_.push_back(std::move(number));
  return static_cast<Index>(numbers_.size() - 1);
}

inline Sweep::Index Sweep::keep_product(Index a, Index b) {
  return a == 0 || b == 0 ? a + b : keep(numbers_[a] * numbers_[b]);
}

void Sweep::start(Op op, std::span<const Removal> removals) {
  assert(std::ranges::is_sorted(removals, {}, &Removal::level) && (removals.empty() || op == Op::product));
  for (; !levels_.empty(); levels_.pop()) waiting_[static_cast<Index>(levels_.top())] = {};
  op_ = op;
  removals_ = removals;
  removals_above_ = boxed_bytes_ = roots_ = pairs_ = free_chunk_ = 0;
  next_removal_ = removals.empty() ? kLeafLevel : removals[0].level;
  is_going_up_ = awaits_inner_ = false;
  layers_.clear();
  links_.clear();
  const auto keep_one = [&](auto& items) {
    if (items.empty()) make_room(items, 1);
    items.resize(1);
  };
  keep_one(chunks_);
  keep_one(numbers_);
  keep_one(ratios_);
  numbers_[0] = 1;
  ratios_[0] = {1, 1};
}

void Sweep::add_root(const Scaled& a, const Scaled& b) {
  assert(layers_.empty());
  ++roots_;
  make_room(links_, 1);
  if (op_ == Op::sum) return link_sum(a.edge, a.weight, b.edge, b.weight);
  link_product(a.edge, b.edge, op_ == Op::product ? keep(product_of(a.weight, b.weight)) : 0);
}

// A removed variable gets a pair even if both diagrams skip it: its two values still count, and their weights need not
// add up to one.
inline void Sweep::request(Edge a, Edge b, Index ratio, Index factor) {
  const Level level = std::min({store_[a].level, store_[b].level, next_removal_});
  const auto place = static_cast<Index>(level);
  if (place >= waiting_.size()) waiting_.resize(place + 1);
  Waiting& waiting = waiting_[place];
  if (waiting.requests++ % kBatch == 0) {
    Index chunk = free_chunk_;
    if (chunk == 0) {
      make_room(chunks_, 1);
      chunk = static_cast<Index>(chunks_.size());
      chunks_.emplace_back();
    }
    free_chunk_ = std::exchange(chunks_[chunk].next, 0);
    chunks_[chunk].size = 0;
    if (waiting.first == 0) levels_.push(level);
    (waiting.first == 0 ? waiting.first : chunks_[waiting.last].next) = chunk;
    waiting.last = chunk;
  }
  Chunk& chunk = chunks_[waiting.last];
  chunk.requests[chunk.size++] = {a, b, ratio, static_cast<Index>(links_.size())};
  links_.push_back({0, factor});
}

// Also for "or". In order, a leaf is the first operand.
inline void Sweep::link_product(Edge a, Edge b, Index factor) {
  if (a > b) std::swap(a, b);
  if (op_ == Op::either) {
    if (a > kOne && a != b) return request(a, b, 0, 0);
    links_.push_back({index_of(a == kOne ? kOne : b) | kIsEdge, 0});
  } else if (a == kZero) {
    links_.push_back({kIsEdge, 0});
  } else if (a == kOne && next_removal_ == kLeafLevel) {
    links_.push_back({index_of(b) | kIsEdge, factor});
  } else {
    request(a, b, 0, factor);
  }
}

void Sweep::link_sum(Edge a, const Number& a_weight, Edge b, const Number& b_weight) {
  if (a > b) return link_sum(b, b_weight, a, a_weight);
  if (a == kZero) return links_.push_back({index_of(b) | kIsEdge, b == kZero ? 0 : keep(b_weight)});
  if (a == b) {
    Number sum = arithmetic_.add(one_ * b_weight, a_weight);  // Exact ones must give a float.
    return links_.push_back(sum.is_zero() ? Link{kIsEdge, 0} : Link{index_of(a) | kIsEdge, keep(std::move(sum))});
  }
  Ratio ratio{a_weight, b_weight};
  const Index factor = keep(normalise(ratio));
  if (ratio.low.is_one() && ratio.high.is_one()) return request(a, b, 0, factor);
  if (ratio.low.is_boxed() || ratio.high.is_boxed()) boxed_bytes_ += ratio.low.boxed_bytes() + ratio.high.boxed_bytes();
  make_room(ratios_, 1);
  ratios_.push_back(std::move(ratio));
  request(a, b, static_cast<Index>(ratios_.size() - 1), factor);
}

// Finds the distinct requests of a level, numbers them, and points the links at them.
void Sweep::gather(Waiting waiting) {
  const int bits = static_cast<int>(std::bit_width(waiting.requests + waiting.requests / 2));
  const std::size_t mask = (std::size_t{1} << bits) - 1;
  slots_.clear();
  make_room(slots_, mask + 1);
  slots_.resize(mask + 1);
  distinct_.clear();
  make_room(distinct_, waiting.requests);
  std::array<std::size_t, kBatch> places;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (Index at = waiting.first; at != 0; at = chunks_[at].next) {
    const Chunk& chunk = chunks_[at];
    for (std::size_t i = 0; chunk.next != 0 && i < kBatch; i += 4) __builtin_prefetch(&chunks_[chunk.next].requests[i]);
    for (Index i = 0; i < chunk.size; ++i) {
      const Request& next = chunk.requests[i];
      places[i] = hash_words(next.ratio == 0 ? 0 : hash_of(ratios_[next.ratio]), next.a, next.b) >> (64 - bits);
      __builtin_prefetch(&slots_[places[i]]);
      __builtin_prefetch(&links_[next.link], 1);
    }
    for (Index i = 0; waiting.requests > kFitInCache && i < chunk.size; ++i)
      __builtin_prefetch(distinct_.data() + std::max<Index>(slots_[places[i]], 1) - 1);
    for (Index i = 0; i < chunk.size; ++i) {
      const Request& next = chunk.requests[i];
      const auto is_same = [&](const Request& other) {
        return other.a == next.a && other.b == next.b &&
               (other.ratio == next.ratio || ratios_[other.ratio] == ratios_[next.ratio]);
      };
      std::size_t place = places[i];
      while (slots_[place] != 0 && !is_same(distinct_[slots_[place] - 1])) place = (place + 1) & mask;
      if (slots_[place] == 0) {
        distinct_.push_back(next);
        slots_[place] = static_cast<Index>(distinct_.size());
      }
      links_[next.link].target = pairs_ + slots_[place] - 1;
    }
  }
  chunks_[waiting.last].next = std::exchange(free_chunk_, waiting.first);
}

inline void Sweep::expand_product(const Request& pair, Level level) {
  const Node a = store_[pair.a];
  const Node b = store_[pair.b];
  const std::uint32_t a_ratio = a.level == level ? a.ratio : 0;
  const std::uint32_t b_ratio = b.level == level ? b.ratio : 0;
  for (const bool value : {false, true}) {
    const Edge of_a = branch_of(a, pair.a, level, value);
    const Edge of_b = branch_of(b, pair.b, level, value);
    const bool is_weighted = (a_ratio | b_ratio) != 0 && of_a != kZero && of_b != kZero;
    link_product(of_a, of_b,
                 is_weighted ? keep(product_of(store_.weight(a_ratio, value), store_.weight(b_ratio, value))) : 0);
  }
}

inline void Sweep::expand_sum(const Request& pair, Level level) {
  const Node a = store_[pair.a];
  const Node b = store_[pair.b];
  for (const bool value : {false, true}) {
    const Ratio& ratio = ratios_[pair.ratio];  // A link may move it.
    link_sum(branch_of(a, pair.a, level, value),
             product_of(store_.weight(a.level == level ? a.ratio : 0, value), ratio.low),
             branch_of(b, pair.b, level, value),
             product_of(store_.weight(b.level == level ? b.ratio : 0, value), ratio.high));
  }
}

void Sweep::expand_next(Ticks& ticks) {
  constexpr std::size_t kPairsBetweenChecks = 4096;
  const Level level = levels_.top();
  levels_.pop();
  gather(std::exchange(waiting_[static_cast<Index>(level)], {}));
  layers_.push_back({level, pairs_});
  pairs_ += static_cast<Index>(distinct_.size());
  if (level == next_removal_)
    next_removal_ = ++removals_above_ < removals_.size() ? removals_[removals_above_].level : kLeafLevel;
  make_room(links_, 2 * distinct_.size());
  const auto fetch_branches = [&](Edge edge) {
    const Node& node = store_[edge];
    if (node.level != level) return;
    __builtin_prefetch(&store_[node.low]);
    __builtin_prefetch(&store_[node.high]);
    __builtin_prefetch(&store_.weight(node.ratio, true));
  };
  const std::size_t numbers_before = numbers_.size() + ratios_.size();
  for (std::size_t i = 0; i < distinct_.size(); ++i) {
    if (i + 2 * kAhead < distinct_.size()) {
      __builtin_prefetch(&store_[distinct_[i + 2 * kAhead].a]);
      __builtin_prefetch(&store_[distinct_[i + 2 * kAhead].b]);
      fetch_branches(distinct_[i + kAhead].a);
      fetch_branches(distinct_[i + kAhead].b);
    }
    op_ == Op::sum ? expand_sum(distinct_[i], level) : expand_product(distinct_[i], level);
    if (i % kPairsBetweenChecks == kPairsBetweenChecks - 1) ticks.budget().check();
  }
  ticks.spend(kTicksForALevel + kTicksForAPair * distinct_.size() +
              kTicksForANumber * (numbers_.size() + ratios_.size() - numbers_before));
}

inline Number Sweep::weight_of(Link link, Result target) const {
  if (link.factor == 0 || target.weight == 0) return numbers_[link.factor + target.weight];
  return numbers_[link.factor] * numbers_[target.weight];
}

Scaled Sweep::scaled(Link link) const {
  const Result target = target_of(link);
  return target.edge == kZero ? Scaled() : Scaled{target.edge, weight_of(link, target)};
}

// In three passes over a few pairs, so that the store's tables can be fetched ahead: weights, ratios, nodes.
void Sweep::make_nodes(Layer layer, Index end) {
  assert(end - layer.first <= kBatch);
  std::array<Node, kBatch> nodes;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const std::size_t first_ratio = ratios_.size();
  for (Index pair = layer.first; pair < end; ++pair) {
    if (const std::size_t ahead = roots_ + 2 * (pair + kAhead); ahead + 1 < links_.size()) {
      for (const Link link : {links_[ahead], links_[ahead + 1]})
        __builtin_prefetch(results_.data() + ((link.target & kIsEdge) != 0 ? 0 : link.target));
    }
    const Link to_low = links_[roots_ + 2 * std::size_t{pair}];
    const Link to_high = links_[roots_ + 2 * std::size_t{pair} + 1];
    const Result low = target_of(to_low);
    const Result high = target_of(to_high);
    Node& node = nodes[pair - layer.first] = {layer.level, low.edge, high.edge, 0};
    Index& weight = results_[pair].weight = 0;
    if (low.edge == kZero) {
      if (high.edge != kZero) weight = keep_product(to_high.factor, high.weight);
    } else if (high.edge == kZero) {
      weight = keep_product(to_low.factor, low.weight);
    } else if ((to_low.factor | low.weight | to_high.factor | high.weight) != 0) {
      Ratio ratio{weight_of(to_low, low), weight_of(to_high, high)};
      weight = keep(normalise(ratio));
      if (!ratio.low.is_one() || !ratio.high.is_one()) {
        store_.fetch_ahead(ratio);
        node.ratio = static_cast<Index>(ratios_.size());
        make_room(ratios_, 1);
        ratios_.push_back(std::move(ratio));
      }
    }
  }
  for (Node& node : std::span(nodes).first(end - layer.first)) {
    if (node.ratio != 0) node.ratio = store_.index_for(ratios_[node.ratio]);
    store_.fetch_ahead(node);
  }
  for (const Node& node : std::span(nodes).first(store_.size() > kFitInCache ? end - layer.first : 0))
    store_.fetch_match_ahead(node);
  for (Index pair = layer.first; pair < end; ++pair) results_[pair].edge = store_.edge_for(nodes[pair - layer.first]);
  ratios_.resize(first_ratio);
}

// All of the level's sums are one operation, and share their pairs.
bool Sweep::remove_variable(const Removal& how, Layer layer, Index end, Ticks& ticks) {
  if (!std::exchange(awaits_inner_, true)) {
    inner_->start(how.exists ? Op::either : Op::sum);
    for (std::size_t pair = layer.first; pair < end; ++pair) {
      const Scaled low = scaled(links_[roots_ + 2 * pair]);
      const Scaled high = scaled(links_[roots_ + 2 * pair + 1]);
      low == high ? inner_->add_root({}, times(high, how.both))
                  : inner_->add_root(times(low, how.if_false), times(high, how.if_true));
      ticks.spend(kTicksForAPair + kTicksForANumber);
    }
  }
  if (!inner_->resume(ticks)) return false;
  awaits_inner_ = false;
  for (Index pair = layer.first; pair < end; ++pair) {
    Scaled sum = inner_->result(pair - layer.first);
    results_[pair] = {sum.edge, keep(std::move(sum.weight))};
  }
  return true;
}

// Each call finishes at least one level.
bool Sweep::resume(Ticks& ticks) {
  while (!levels_.empty()) {
    expand_next(ticks);
    boxes_.resize(boxed_bytes_);
    if (ticks.exhausted()) return false;
  }
  if (!std::exchange(is_going_up_, true) && results_.size() < pairs_) {
    make_room(results_, pairs_ - results_.size());
    results_.resize(pairs_);
  }
  while (!layers_.empty()) {
    const Layer layer = layers_.back();
    if (removals_above_ > 0 && removals_[removals_above_ - 1].level == layer.level) {
      if (!remove_variable(removals_[removals_above_ - 1], layer, pairs_, ticks)) return false;
      --removals_above_;
    } else {
      for (Index first = layer.first; first < pairs_; first += kBatch) {
        const std::size_t numbers_before = numbers_.size();
        const Index end = std::min<Index>(first + kBatch, pairs_);
        make_nodes({layer.level, first}, end);
        ticks.spend(kTicksForAPair * (end - first) + kTicksForANumber * (numbers_.size() - numbers_before));
      }
    }
    pairs_ = layer.first;
    layers_.pop_back();
    boxes_.resize(boxed_bytes_);
    if (ticks.exhausted() && !layers_.empty()) return false;
  }
  return true;
}

}  // namespace sumout::diagram
