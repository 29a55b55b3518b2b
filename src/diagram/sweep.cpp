#include "diagram/sweep.hpp"

#include "number/rounded_count.hpp"

namespace sumout::diagram {
namespace {

constexpr std::size_t kTicksToPassALevel = 15;
// This and kTicksForAPair are spent on the way down, and again on the way up.
constexpr std::size_t kTicksForALayer = 60;
template <class W>
constexpr std::size_t kTicksForAPair = std::is_same_v<W, AnyWeights> ? 120
                                       : W::kIsWeighted              ? 45
                                                                     : 22;

// A node with long weights has needed a greatest common divisor.
constexpr std::size_t kTicksForABoxedByte = 8;

// Where a ratio's first weight is always 1, so is the factor on a product's low branch.
template <Op kOp, class W>
constexpr bool kLowHasFactor = kOp == Op::sum || !std::is_same_v<W, WideWeights>;

// The branches of the node, if it lies on the level that begins at `first`. If it lies lower, both are the node itself.
Node branches_at(const Node* nodes, Edge edge, Edge first) {
  const Node node = nodes[edge];
  const Edge if_here = -static_cast<Edge>(edge >= first);
  return {(node.low & if_here) | (edge & ~if_here), (node.high & if_here) | (edge & ~if_here)};
}

void merge_levels(const Forest& a, const Forest& b, std::span<const Level> cuts, std::vector<Level>& levels) {
  const auto top = [](const Forest& forest, std::uint32_t left) {
    return left > 0 ? forest.layers[left - 1].level : kLeafLevel;
  };
  levels.clear();
  for (std::uint32_t of_a = a.layers.size(), of_b = b.layers.size(); of_a + of_b + cuts.size() > 0;) {
    const Level level = std::min({top(a, of_a), top(b, of_b), cuts.empty() ? kLeafLevel : cuts[0]});
    levels.push_back(level);
    of_a -= top(a, of_a) == level ? 1 : 0;
    of_b -= top(b, of_b) == level ? 1 : 0;
    if (!cuts.empty() && cuts[0] == level) cuts = cuts.subspan(1);
  }
}

}  // namespace

template <Op kOp, class W>
Sweep<kOp, W>::Part::Part(Budget& budget)
    : chunks(budget),
      buckets(budget),
      links(budget),
      factors(budget),
      distinct(budget),
      answers(budget),
      results(budget),
      ends(budget),
      boxes(budget) {}

template <Op kOp, class W>
void Sweep<kOp, W>::start(const Forest& a, const Forest& b, std::span<const Level> cuts, std::uint32_t parts) {
  assert(std::ranges::is_sorted(cuts) && (kOp == Op::product || (&a == &b && cuts.empty())));
  assert(std::has_single_bit(parts) && parts <= kMostParts);
  a_ = &a;
  b_ = &b;
  has_factors_ = W::kIsWeighted && (kOp == Op::sum || a.is_weighted() || b.is_weighted());
  merge_levels(a, b, cuts, levels_);
  in_a_.start(a, levels_);
  if (kOp == Op::product) in_b_.start(b, levels_);
  stage_ = 0;
  leaves_ = static_cast<Stage>(levels_.size());
  cuts_.assign(1, leaves_);
  for (Stage stage = leaves_; cuts_.size() <= cuts.size();) {
    if (levels_[--stage] == cuts[cuts.size() - cuts_.size()]) cuts_.push_back(stage);
  }
  visited_.clear();
  active_ = parts;
  while (parts_.size() < parts) parts_.emplace_back(workshop_.budget);
  for (Part& part : std::span(parts_).first(parts)) {
    for (std::uint32_t i = 0; i < part.buckets.size(); ++i) part.chunks.empty(part.buckets[i].queue);
    part.buckets.resize(std::size_t{leaves_ + 2} * parts);
    part.links.resize(0);
    part.factors.resize(0);
    part.answers.resize(0);
    part.ends.resize(1);
    part.ends[0] = kOne + 1;
    part.boxed_bytes = 0;
    part.leeway = workshop_.leeway();
  }
}

template <Op kOp, class W>
inline void Sweep<kOp, W>::keep_factor(Part& part, typename W::Weight factor) {
  part.boxed_bytes += W::boxed_bytes(factor);
  if constexpr (W::kIsWeighted) part.factors.push(std::move(factor));
}

template <Op kOp, class W>
inline void Sweep<kOp, W>::link_products(std::span<const Pair<Key>> pairs, std::uint32_t* links) const {
  const StageFinder::Lookup in_a = in_a_.lookup();
  const StageFinder::Lookup in_b = in_b_.lookup();
  const Stage next_cut = cuts_.back();
  const Stage of_zero = leaves_ + 1;
  const std::uint32_t parts = active_;
  for (const Pair<Key>& pair : pairs) {
    const Stage stage = std::min({in_a.stage_of(pair.a), in_b.stage_of(pair.b), next_cut});
    const Stage if_zero = -static_cast<Stage>(std::min(pair.a, pair.b) == kZero);
    *links++ = std::max(stage, of_zero & if_zero) * parts + pair.part(parts);
  }
}

// The second term has the larger index, and so is not below the first.
template <Op kOp, class W>
inline std::uint32_t Sweep<kOp, W>::link_sum(Part& part, Scaled<W> a, Scaled<W> b, Pair<Key>& pair) {
  pair = {a.edge, b.edge, Key::even()};
  if constexpr (kOp == Op::sum) {
    keep_factor(part, a.edge == kZero ? std::move(b.weight)
                                      : W::split(std::move(a.weight), std::move(b.weight), pair.ratio, part.leeway));
    part.boxed_bytes += W::boxed_bytes(pair.ratio);
  }
  return (in_a_.lookup().stage_of(b.edge) + (b.edge == kZero ? 1 : 0)) * active_ + pair.part(active_);
}

template <Op kOp, class W>
void Sweep<kOp, W>::add_root(std::size_t index, Scaled<W> a, Scaled<W> b) {
  assert(visited_.empty());
  Part& part = parts_[index];
  part.links.make_room(1);
  if (W::kIsWeighted) part.factors.make_room(1);
  Pair<Key> pair{a.edge, b.edge, {}};
  std::uint32_t link = kOp == Op::sum ? link_sum(part, std::move(a), std::move(b), pair) : 0;
  if (kOp == Op::product) link_products({&pair, 1}, &link);
  part.links.push(link);
  part.chunks.push(part.buckets[link].queue, std::move(pair), link < leaves_ * active_);
}

// Finds the distinct requests that have come to a part.
template <Op kOp, class W>
void Sweep<kOp, W>::gather(std::size_t owner, std::size_t requests) {
  Part& part = parts_[owner];
  const std::uint32_t first_pair = part.ends[part.ends.size() - 1];
  std::uint32_t end = part.answers.size();
  part.distinct.start(requests);
  part.answers.resize(end + requests);
  for (Part& asker : std::span(parts_).first(active_)) {
    Bucket& bucket = asker.buckets[stage_ * active_ + owner];
    part.distinct.add(bucket.queue, first_pair, part.answers.data() + end, part.leeway);
    bucket.end = end += bucket.queue.size();
  }
  part.ends.make_room(1);
  part.ends.push(first_pair + part.distinct.pairs().size());
}

// Requests the branches of a batch of pairs: the first of those given.
template <Op kOp, class W>
void Sweep<kOp, W>::expand(Part& part, std::span<const Pair<Key>> pairs) {
  const std::size_t size = std::min(pairs.size(), kBatch);
  part.links.resize(part.links.size() + 2 * size);
  std::uint32_t* const links = part.links.data() + part.links.size() - 2 * size;
  if (has_factors_) part.factors.make_room(2 * size);
  const Node* const a_nodes = a_->nodes.data();
  const Node* const b_nodes = b_->nodes.data();
  const Edge a_first = in_a_.first(stage_);
  const Edge b_first = kOp == Op::sum ? a_first : in_b_.first(stage_);
  for (const Pair<Key>& ahead : pairs.subspan(size, std::min(pairs.size() - size, kBatch))) {
    __builtin_prefetch(a_nodes + ahead.a);
    __builtin_prefetch(b_nodes + ahead.b);
    if (has_factors_) __builtin_prefetch(&W::ratio_of(*a_, ahead.a));
    if (has_factors_) __builtin_prefetch(&W::ratio_of(*b_, ahead.b));
  }
  for (std::size_t i = 0; i < size; ++i) {
    const Pair<Key>& pair = pairs[i];
    const Node a = branches_at(a_nodes, pair.a, a_first);
    const Node b = branches_at(b_nodes, pair.b, b_first);
    const auto& a_ratio = W::ratio_of(*a_, pair.a >= a_first ? pair.a : kZero);
    const auto& b_ratio = W::ratio_of(*b_, pair.b >= b_first ? pair.b : kZero);
    if constexpr (kOp == Op::product) {
      part.batch[2 * i] = {a.low, b.low, {}};
      part.batch[2 * i + 1] = {a.high, b.high, {}};
      if (has_factors_ && kLowHasFactor<kOp, W>) keep_factor(part, W::product(a_ratio, false, b_ratio, false));
      if (has_factors_) keep_factor(part, W::product(a_ratio, true, b_ratio, true));
    } else {
#pragma GCC unroll 2
      for (std::size_t value = 0; value < 2; ++value) {
        Scaled<W> first{value != 0 ? a.high : a.low, W::product(pair.ratio, false, a_ratio, value != 0)};
        Scaled<W> second{value != 0 ? b.high : b.low, W::product(pair.ratio, true, b_ratio, value != 0)};
        simplify_sum(first, second, workshop_.arithmetic);
        links[2 * i + value] = link_sum(part, std::move(first), std::move(second), part.batch[2 * i + value]);
      }
    }
  }
  if (kOp == Op::product) link_products(std::span(part.batch).first(2 * size), links);
  Bucket* const buckets = part.buckets.data();
  const std::uint32_t first_leaf = leaves_ * active_;
  for (std::size_t i = 0; i < 2 * size; ++i)
    part.chunks.push(buckets[links[i]].queue, std::move(part.batch[i]), links[i] < first_leaf);
}

template <Op kOp, class W>
void Sweep<kOp, W>::visit(std::size_t requests, Ticks& ticks) {
  constexpr std::size_t kPairsBetweenChecks = 8192;
  const Leeway leeway = workshop_.leeway();
  workshop_.for_each_part(active_, requests, [&](std::size_t owner) {
    Part& part = parts_[owner];
    std::size_t own = 0;
    for (Part& asker : std::span(parts_).first(active_)) own += asker.buckets[stage_ * active_ + owner].queue.size();
    part.leeway = leeway;
    gather(owner, own);
    const std::uint64_t in_matching = std::exchange(part.leeway.taken, 0);
    const std::span<const Pair<Key>> pairs = part.distinct.pairs();
    for (std::size_t done = 0; done < pairs.size(); done += kBatch) {
      expand(part, pairs.subspan(done));
      if (part.boxed_bytes != 0) part.boxes.resize(part.boxed_bytes);
      if (done % kPairsBetweenChecks == kPairsBetweenChecks - kBatch) workshop_.budget.check();
    }
    part.leeway.taken += in_matching;
  });
  Visit& visit = visited_.emplace_back(Visit{stage_, 0});
  std::uint64_t distance = 0;
  for (Part& part : std::span(parts_).first(active_)) {
    for (std::uint32_t owner = 0; owner < active_; ++owner)
      part.chunks.empty(part.buckets[stage_ * active_ + owner].queue);
    visit.pairs += part.distinct.pairs().size();
    distance = std::max(distance, part.leeway.taken);
  }
  if (has_factors_) workshop_.note_layer(Roundings::of_layer_down(kOp == Op::sum), distance);
  ticks.spend(kTicksForALayer + kTicksForAPair<W> * visit.pairs);
}

// Each call finishes at least one layer.
template <Op kOp, class W>
bool Sweep<kOp, W>::descend(Ticks& ticks) {
  if (stage_ == 0) {
    ticks.spend(kTicksForALayer + kTicksToPassALevel * leaves_);
    std::uint64_t distance = 0;
    for (const Part& part : std::span(parts_).first(active_)) distance = std::max(distance, part.leeway.taken);
    if (W::kIsWeighted && kOp == Op::sum) workshop_.note_layer(Roundings::of_layer_down(true), distance);
  }
  while (stage_ < leaves_) {
    if (cuts_.back() == stage_) cuts_.pop_back();
    std::size_t requests = 0;
    for (const Part& asker : std::span(parts_).first(active_)) {
      for (std::uint32_t owner = 0; owner < active_; ++owner)
        requests += asker.buckets[stage_ * active_ + owner].queue.size();
    }
    if (requests != 0) visit(requests, ticks);
    if (++stage_ < leaves_ && requests != 0 && ticks.exhausted()) return false;
  }
  turn_around();
  return true;
}

template <Op kOp, class W>
void Sweep<kOp, W>::turn_around() {
  static constexpr std::uint32_t kLeaves[] = {kOne, kZero};
  const std::span<Part> parts = std::span(parts_).first(active_);
  for (Part& part : parts) {
    part.results.resize(part.ends[part.ends.size() - 1]);
    for (const Edge leaf : kLeaves) part.results[leaf] = {leaf, W::one()};
  }
  for (Part& part : parts) {
    for (std::uint32_t owner = 0; owner < active_; ++owner) {
      const auto aim = [&](Stage stage, const std::uint32_t* answer) {
        part.buckets[stage * active_ + owner].answer = answer;
        part.buckets[stage * active_ + owner].results = parts[owner].results.data();
      };
      for (const Visit& visit : visited_)
        aim(visit.stage, parts[owner].answers.data() + part.buckets[visit.stage * active_ + owner].end);
      aim(leaves_, &kLeaves[0]);
      aim(leaves_ + 1, &kLeaves[1]);
    }
  }
}

template <Op kOp, class W>
inline const Scaled<W>* Sweep<kOp, W>::take_result(Part& part, std::uint32_t link) {
  Bucket& bucket = part.buckets[link];
  bucket.answer -= static_cast<std::size_t>(link < leaves_ * active_);
  return bucket.results + *bucket.answer;
}

template <Op kOp, class W>
Scaled<W> Sweep<kOp, W>::take_root(std::size_t index) {
  Part& part = parts_[index];
  Scaled<W> result = *take_result(part, part.links.pop());
  if (W::kIsWeighted && kOp == Op::sum) result.weight = W::times(part.factors.pop(), result.weight);
  return result;
}

template <Op kOp, class W>
void Sweep<kOp, W>::take_branches(std::size_t index, std::size_t pairs, Branches<W>& batch) {
  Part& part = parts_[index];
  assert(pairs <= kBatch && 2 * pairs <= part.links.size());
  std::array<const Scaled<W>*, 2 * kBatch> results;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const std::uint32_t* const last_link = &part.links[part.links.size() - 1];
  for (std::size_t i = 0; i < 2 * pairs; ++i) __builtin_prefetch(results[i] = take_result(part, *(last_link - i)));
  part.links.resize(part.links.size() - 2 * pairs);
  for (std::size_t i = 0; i < 2 * pairs; ++i) batch[i] = *results[i];
  for (std::size_t i = 0; has_factors_ && i < 2 * pairs; i += kLowHasFactor<kOp, W> ? 1 : 2)
    batch[i].weight = W::times(part.factors.pop(), batch[i].weight);
}

template <Op kOp, class W>
std::span<Scaled<W>> Sweep<kOp, W>::results(std::size_t index) {
  Part& part = parts_[index];
  return {part.results.data() + part.ends[visited_.size() - 1], part.results.data() + part.ends[visited_.size()]};
}

template <Op kOp, class W>
void Sweep<kOp, W>::build_layer(Builder<W>& builder, Ticks& ticks) {
  const std::uint64_t boxed_before = builder.forest().boxes.bytes();
  const std::uint64_t distance = builder.add_layer(
      level(), layer_size(), [&](std::size_t part) { return results(part); },
      [&](std::size_t part, std::size_t pairs, Branches<W>& batch) { take_branches(part, pairs, batch); });
  if (W::kIsWeighted) workshop_.note_layer(Roundings::kOfLayerUp, distance);
  ticks.spend(kTicksForALayer + kTicksForAPair<W> * layer_size() +
              kTicksForABoxedByte * (builder.forest().boxes.bytes() - boxed_before));
  drop_layer();
}

template <Op kOp, class W>
void Sweep<kOp, W>::drop_layer() {
  assert(has_layers());
  for (std::size_t index = 0; std::is_same_v<W, AnyWeights> && index < active_; ++index) {
    Part& part = parts_[index];
    for (const Scaled<W>& result : results(index)) part.boxed_bytes += W::boxed_bytes(result.weight);
    part.boxes.resize(part.boxed_bytes);
  }
  visited_.pop_back();
}

template <Op kOp, class W>
std::uint64_t Sweep<kOp, W>::bytes() const {
  std::uint64_t sum = 0;
  for (const Part& part : parts_) {
    sum += part.chunks.bytes() + part.buckets.bytes() + part.links.bytes() + part.factors.bytes() +
           part.distinct.bytes() + part.answers.bytes() + part.results.bytes() + part.boxes.bytes();
  }
  return sum;
}

template class Sweep<Op::product, NoWeights>;
template class Sweep<Op::product, WideWeights>;
template class Sweep<Op::product, AnyWeights>;
template class Sweep<Op::sum, NoWeights>;
template class Sweep<Op::sum, WideWeights>;
template class Sweep<Op::sum, AnyWeights>;

}  // namespace sumout::diagram
