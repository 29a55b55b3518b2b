// One operation on many pairs of diagrams, level by level.
//
// The sweep down finds all pairs of nodes that the operands reach together, each once. The sweep up makes a node for
// each. A level's pairs are handled in a row, so their memory can be fetched ahead, and no cache of operations is
// needed.
#pragma once

#include <array>
#include <queue>
#include <span>
#include <vector>

#include "engine/diagram/store.hpp"
#include "number/arithmetic.hpp"

namespace sumout::diagram {

// How one variable leaves a product.
struct Removal {
  Level level;
  bool exists;  // By "or" over diagrams of 0 and 1, and not by a weighted sum.
  Number if_false;
  Number if_true;
  // Their sum, rounded once. Probabilities then add up to exactly 1, and what no evidence depends on leaves no trace.
  Number both;
};

class Sweep {
 public:
  enum class Op : std::uint8_t { product, sum, either };

  // A product that removes variables adds up their branches on the `inner` sweep.
  Sweep(Store& store, Arithmetic arithmetic, Budget& budget, Sweep* inner = nullptr);

  // The removals are in order of level, and only a product has any.
  void start(Op op, std::span<const Removal> removals = {});
  void add_root(const Scaled& a, const Scaled& b);
  // False if the ticks run out. The next call goes on from there, provided that no garbage is collected between.
  bool resume(Ticks& ticks);
  [[nodiscard]] Scaled result(std::size_t root) const { return scaled(links_[root]); }
  [[nodiscard]] std::uint64_t bytes() const { return memory_.bytes() + boxes_.bytes(); }
  // Gives back its memory, between two operations.
  void trim();

 private:
  // Numbers and ratios are indices into numbers_ and ratios_, where 0 stands for 1. So unweighted work touches neither.
  using Index = std::uint32_t;
  static constexpr Index kIsEdge = 1U << 31;
  static constexpr std::size_t kBatch = 63;

  // A root, or a branch of a pair: a factor times either a pair's result or, with kIsEdge, a finished diagram.
  struct Link {
    Index target;
    Index factor;
  };
  struct Result {
    Edge edge;
    Index weight;
  };
  // The operands of a product or an "or", or those of a sum with their weights. The link wants its result.
  struct Request {
    Edge a;
    Edge b;
    Index ratio;
    Index link;
  };
  // The requests that wait for a level lie in a list of these.
  struct Chunk {
    std::array<Request, kBatch> requests;
    Index size;
    Index next;
  };
  struct Waiting {
    Index first = 0;  // 0 if there is none.
    Index last = 0;
    Index requests = 0;
  };
  // The pairs from `first` up to the next layer's. Pair p has the links roots_ + 2p and roots_ + 2p + 1.
  struct Layer {
    Level level;
    Index first;
  };

  template <class T>
  void make_room(std::vector<T>& items, std::size_t more);
  Index keep(Number number);
  Index keep_product(Index a, Index b);

  void request(Edge a, Edge b, Index ratio, Index factor);
  void link_product(Edge a, Edge b, Index factor);
  void link_sum(Edge a, const Number& a_weight, Edge b, const Number& b_weight);
  void gather(Waiting waiting);
  void expand_next(Ticks& ticks);
  void expand_product(const Request& pair, Level level);
  void expand_sum(const Request& pair, Level level);

  [[nodiscard]] Result target_of(Link link) const {
    return (link.target & kIsEdge) != 0 ? Result{Edge{link.target ^ kIsEdge}, 0} : results_[link.target];
  }
  [[nodiscard]] Number weight_of(Link link, Result target) const;
  [[nodiscard]] Scaled scaled(Link link) const;
  void make_nodes(Layer layer, Index end);
  bool remove_variable(const Removal& how, Layer layer, Index end, Ticks& ticks);

  Store& store_;
  Arithmetic arithmetic_;
  Number one_;
  Reservation memory_;
  Reservation boxes_;
  Sweep* inner_;

  Op op_ = Op::product;
  std::span<const Removal> removals_;
  std::size_t removals_above_ = 0;  // The current level, or at it.
  Level next_removal_ = kLeafLevel;
  Index roots_ = 0;
  Index pairs_ = 0;  // On the way up, those that have no result yet.
  bool is_going_up_ = false;
  bool awaits_inner_ = false;
  std::size_t boxed_bytes_ = 0;

  std::priority_queue<Level, std::vector<Level>, std::greater<>> levels_;  // Those that have requests.
  std::vector<Waiting> waiting_;                                           // By level.
  std::vector<Chunk> chunks_;
  Index free_chunk_ = 0;
  std::vector<Index> slots_;
  std::vector<Request> distinct_;  // Of the current level.
  std::vector<Layer> layers_;
  std::vector<Link> links_;
  std::vector<Result> results_;  // By pair.
  std::vector<Number> numbers_;
  std::vector<Ratio> ratios_;
};

}  // namespace sumout::diagram
