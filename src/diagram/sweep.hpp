// One operation on many pairs of nodes, level by level.
//
// The way down finds all pairs of nodes that the operands reach together, each once. The way up makes a node for each.
// A level's pairs are handled in a row, so their memory can be fetched ahead, and no cache of operations is needed.
//
// A pair requests its two branches by putting them in the queue of the stage and the part that they belong to. It
// remembers only the queue: the way up takes the pairs in reverse, so each queue's answers come off like a stack.
#pragma once

#include "control/ticks.hpp"
#include "diagram/builder.hpp"
#include "diagram/stages.hpp"

namespace sumout::diagram {

// Without weights, a sum is an "or".
enum class Op : std::uint8_t { product, sum };

// Orders the two terms of a sum, and makes the first 0 if one term can stand for both. Returns false if a node has
// thereby lost a reference, so that the forest must be built anew.
template <class W>
bool simplify_sum(Scaled<W>& a, Scaled<W>& b, Arithmetic arithmetic) {
  if (a.edge > b.edge) std::swap(a, b);
  if (!W::kIsWeighted && a.edge == kOne) {
    a.edge = kZero;
    return std::exchange(b.edge, kOne) == kOne;
  }
  if (a.edge != b.edge || a.edge == kZero) return true;
  std::optional<typename W::Weight> sum = W::add(a.weight, b.weight, arithmetic);
  a.edge = kZero;
  b = sum ? Scaled<W>{b.edge, std::move(*sum)} : a;
  return sum.has_value();
}

template <Op kOp, class W>
class Sweep {
 public:
  explicit Sweep(Workshop& workshop) : workshop_(workshop) {}

  // The forests must last until the way down has ended. A sum has only one forest. The *cuts* are the sorted levels of
  // the variables to remove: every path to 1 gets a pair there, even if both operands skip that level.
  void start(const Forest& a, const Forest& b, std::span<const Level> cuts, std::uint32_t parts);
  // A product ignores the weights. The terms of a sum are simplified.
  void add_root(std::size_t part, Scaled<W> a, Scaled<W> b);
  // False if the ticks run out. The next call goes on from there.
  bool descend(Ticks& ticks);

  // The way up. Each layer, the lowest first, either is built, or has its results filled in and is dropped.
  [[nodiscard]] bool has_layers() const { return !visited_.empty(); }
  [[nodiscard]] Level level() const { return levels_[visited_.back().stage]; }
  [[nodiscard]] std::size_t layer_size() const { return visited_.back().pairs; }
  void build_layer(Builder<W>& builder, Ticks& ticks);
  std::span<Scaled<W>> results(std::size_t part);
  // Takes the results for the branches of the layer's last `pairs` pairs that have not been taken yet.
  void take_branches(std::size_t part, std::size_t pairs, Branches<W>& batch);
  void drop_layer();
  // Once no layer is left: takes the result of the last root that has not been taken yet.
  Scaled<W> take_root(std::size_t part);

  [[nodiscard]] std::uint64_t bytes() const;

 private:
  // A product's weights factor out, so its pairs carry none.
  using Key = std::conditional_t<kOp == Op::sum, W, NoWeights>;

  // The requests of one part to one stage and part, and later the way to their results.
  struct Bucket {
    Queue<Pair<Key>> queue;
    std::uint32_t end = 0;  // Of their answers, in the other part.
    const std::uint32_t* answer = nullptr;
    const Scaled<W>* results = nullptr;
  };
  struct alignas(kCacheLine) Part {
    explicit Part(Budget& budget);

    std::array<Pair<Key>, 2 * kBatch> batch;
    ChunkPool<Pair<Key>> chunks;
    Array<Bucket> buckets;              // By stage and part. Those of the leaves 1 and 0 come last, and stay empty.
    Array<std::uint32_t> links;         // The bucket of each request.
    Array<typename W::Weight> factors;  // What to multiply its result by.
    Distinct<Key> distinct;
    Array<std::uint32_t> answers;  // The pair of each request that has come to this part.
    Array<Scaled<W>> results;      // By pair. The leaves come first.
    Array<std::uint32_t> ends;     // Of the pairs of the leaves, and of each visited stage.
    Reservation boxes;
    std::size_t boxed_bytes = 0;
    Leeway leeway;
  };
  struct Visit {
    Stage stage;
    std::size_t pairs;
  };

  void link_products(std::span<const Pair<Key>> pairs, std::uint32_t* links) const;
  std::uint32_t link_sum(Part& part, Scaled<W> a, Scaled<W> b, Pair<Key>& pair);
  void keep_factor(Part& part, typename W::Weight factor);
  void gather(std::size_t owner, std::size_t requests);
  void expand(Part& part, std::span<const Pair<Key>> pairs);
  void visit(std::size_t requests, Ticks& ticks);
  void turn_around();
  const Scaled<W>* take_result(Part& part, std::uint32_t link);

  Workshop& workshop_;
  const Forest* a_ = nullptr;
  const Forest* b_ = nullptr;
  bool has_factors_ = false;
  std::vector<Level> levels_;
  std::vector<Stage> cuts_;  // A stack of the stages that have cuts still to come, on top of the stage of the leaves.
  StageFinder in_a_;
  StageFinder in_b_;
  Stage stage_ = 0;  // On the way down.
  Stage leaves_ = 0;
  std::vector<Visit> visited_;
  std::vector<Part> parts_;
  std::uint32_t active_ = 0;
};

}  // namespace sumout::diagram
