#include "check/converse.hpp"

#include <array>

#include "control/ticks.hpp"

namespace sumout::checking {
namespace {

// Clauses are tried in batches, one to a bit. A batch has clauses whose variables the graph meets at about the same
// time, so that most nodes can be passed over.
class Converse {
 public:
  Converse(const Formula& formula, const ProofGraph& graph, Budget& budget)
      : formula_(formula), graph_(graph), ticks_(budget), memory_(budget), ranks_(formula.variables(), kNone) {
    memory_.resize((sizeof(Bits) + sizeof(Range)) * (graph.nodes.size() + formula.weights.size()));
    falsified_.resize(formula.weights.size() + graph.nodes.size());
    for (std::uint32_t next_rank = 0; const std::span<const int> inputs : graph.inputs) {
      Range range;
      for (const int input : inputs) {
        if (graph.is_node(input)) {
          assert(graph.node_of(input) < ranges_.size());
          range.add(ranges_[graph.node_of(input)]);
          continue;
        }
        std::uint32_t& rank = ranks_[std::abs(input) - 1];
        if (rank == kNone) rank = next_rank++;
        range.add({rank, rank});
      }
      ranges_.push_back(range);
    }
  }

  std::optional<std::uint32_t> run() {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> order;
    for (std::uint32_t clause = 0; clause < formula_.clauses.size(); ++clause) {
      if (!is_tautology(formula_.clauses[clause])) order.emplace_back(range_of(clause).most, clause);
    }
    std::ranges::sort(order);
    std::vector<std::uint32_t> batch;
    for (std::size_t start = 0; start < order.size(); start += kBatch) {
      batch.clear();
      for (const auto& [rank, clause] : std::span(order).subspan(start, std::min(kBatch, order.size() - start)))
        batch.push_back(clause);
      const Bits implied = falsify(batch);
      for (std::size_t i = 0; i < batch.size(); ++i) {
        if ((implied[i / 64] >> i % 64 & 1) == 0) return batch[i];
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t kBatch = 512;
  using Bits = std::array<std::uint64_t, kBatch / 64>;

  // Of the ranks of variables.
  struct Range {
    std::uint32_t least = kNone;
    std::uint32_t most = 0;

    void add(Range other) { *this = {std::min(least, other.least), std::max(most, other.most)}; }
    [[nodiscard]] bool meets(Range other) const { return least <= other.most && other.least <= most; }
  };

  static bool is_tautology(std::span<const Lit> clause) {
    std::vector<Lit> sorted(clause.begin(), clause.end());
    std::ranges::sort(sorted);
    return std::ranges::adjacent_find(sorted, [](Lit a, Lit b) { return a == ~b; }) != sorted.end();
  }

  [[nodiscard]] Range range_of(std::uint32_t clause) const {
    Range range;
    for (const Lit lit : formula_.clauses[clause]) {
      if (const std::uint32_t rank = ranks_[lit.var()]; rank != kNone) range.add({rank, rank});
    }
    return range;
  }

  // The clauses whose negation makes the root false.
  Bits falsify(std::span<const std::uint32_t> batch) {
    assert(batch.size() <= kBatch && !graph_.nodes.empty());
    Range range;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      range.add(range_of(batch[i]));
      for (const Lit lit : formula_.clauses[batch[i]]) {
        falsified_[lit.code][i / 64] |= std::uint64_t{1} << i % 64;
        is_touched_[lit.code] = 1;
      }
    }
    const std::size_t literals = formula_.weights.size();
    for (std::uint32_t node = 0; node < graph_.nodes.size(); ++node) {
      is_touched_[literals + node] =
          ranges_[node].meets(range) && falsify_node(node, falsified_[literals + node]) ? 1 : 0;
    }
    ticks_.spend(graph_.nodes.size());
    for (const std::uint32_t clause : batch) {
      for (const Lit lit : formula_.clauses[clause]) {
        falsified_[lit.code] = {};
        is_touched_[lit.code] = 0;
      }
    }
    return is_touched_.back() != 0 ? falsified_.back() : Bits{};
  }

  // Returns whether it has set the bits. Otherwise no clause makes the node false.
  bool falsify_node(std::uint32_t node, Bits& result) {
    const bool is_sum = graph_.nodes[node].kind == ProofGraph::Kind::sum;
    Bits bits{};
    if (is_sum) bits.fill(~std::uint64_t{0});
    bool is_touched = false;
    ticks_.spend(2 * graph_.inputs[node].size());
    for (const int input : graph_.inputs[node]) {
      const std::size_t place =
          graph_.is_node(input) ? formula_.weights.size() + graph_.node_of(input) : Lit::from_dimacs(input).code;
      if (is_touched_[place] == 0 && is_sum) return false;
      if (is_touched_[place] == 0) continue;
      is_touched = true;
      const Bits& more = falsified_[place];
      for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = is_sum ? bits[i] & more[i] : bits[i] | more[i];
    }
    if (is_touched) result = bits;
    return is_touched;
  }

  const Formula& formula_;
  const ProofGraph& graph_;
  Ticks ticks_;
  Reservation memory_;
  std::vector<std::uint32_t> ranks_;
  std::vector<Range> ranges_;
  // By literal code, and then by node. Bits count only where the flag is set.
  std::vector<Bits> falsified_;
  std::vector<std::uint8_t> is_touched_ = std::vector<std::uint8_t>(formula_.weights.size() + graph_.nodes.size());
};

}  // namespace

std::optional<std::uint32_t> unimplied_clause(const Formula& formula, const ProofGraph& graph, Budget& budget) {
  return Converse(formula, graph, budget).run();
}

}  // namespace sumout::checking
