// The minimal sets of a circuit follow from those of its gates: a sum unites them, and a product joins them. But there
// can be billions. So each gate gets the cost of the cheapest model through it, and only the gates below some cost take
// part. All minimal sets below that cost are then right. The cost is raised until there are enough.
#include "front/risk/cut_sets.hpp"

#include <cmath>
#include <queue>

#include "base/random.hpp"
#include "formula/literal.hpp"
#include "front/risk/families.hpp"
#include "number/log_bounds.hpp"

namespace sumout {
namespace {

// The negated logarithm of a probability. It is an integer so that sums do not depend on their order.
using Cost = std::int64_t;
constexpr Cost kNever = INT64_MAX / 2;

Cost plus(Cost a, Cost b) { return std::min(a + b, kNever); }

// A little noise, which changes a probability by less than 1e-10 of itself, breaks ties. Without it, a tree whose
// events are all alike would keep most of its gates. It also makes every set dearer than its subsets.
std::vector<Cost> costs_of(std::span<const Number> probabilities) {
  constexpr double kUnitsForALog = 0x1p44;
  constexpr double kLargestLog = 2000;
  constexpr double kNoise = 1000;
  Random random(1);
  std::vector<Cost> costs;
  costs.reserve(probabilities.size());
  for (const Number& probability : probabilities) {
    const double log = std::clamp(-log_of(probability.rounded(Number::kWideBits)), 0.0, kLargestLog);
    costs.push_back(probability.is_zero() ? kNever : 1 + std::llround(kUnitsForALog * log + kNoise * random.uniform()));
  }
  return costs;
}

// The circuit as Model::evaluate() shows it, with every negative literal true.
class CostedCircuit {
 public:
  CostedCircuit(const Model& model, std::vector<Cost> costs, const Options& options, Budget& budget)
      : costs_(std::move(costs)), budget_(budget), memory_(budget), elements_(costs_.size()) {
    const Semiring<std::uint32_t> recording{
        kFalse, kTrue,
        [&](std::uint32_t a, std::uint32_t b) {
          if (a == kTrue || b == kTrue) return kTrue;
          return a == kFalse || b == kFalse || a == b
                     ? std::max(a, b)
                     : add({Kind::sum, a, b, std::min(gates_[a].cheapest, gates_[b].cheapest)});
        },
        [&](std::uint32_t a, std::uint32_t b) {
          if (a == kFalse || b == kFalse) return kFalse;
          return a == kTrue || b == kTrue ? std::max(a, b)
                                          : add({Kind::product, a, b, plus(gates_[a].cheapest, gates_[b].cheapest)});
        }};
    const auto value_of = [&](int literal) {
      const Var var = Lit::from_dimacs(literal).var();
      return literal < 0 ? kTrue : costs_[var] == kNever ? kFalse : add({Kind::variable, var, 0, costs_[var]});
    };
    root_ = model.evaluate(recording, value_of, {}, options);
    find_costs_through();
  }

  std::vector<std::vector<std::uint32_t>> cheapest_sets(std::size_t wanted) {
    constexpr std::size_t kFirstGates = 1000;
    constexpr std::size_t kGrowth = 3;
    std::vector<Cost> limits(gates_.size());
    std::ranges::transform(gates_, limits.begin(), &Gate::through);
    for (std::size_t kept = kFirstGates + wanted;; kept *= kGrowth) {
      Cost limit = kNever;
      if (kept < limits.size()) {
        std::ranges::nth_element(limits, limits.begin() + static_cast<std::ptrdiff_t>(kept));
        limit = limits[kept];
      }
      Families families(budget_);
      const Families::Family all = minimal_sets(families, limit);
      std::vector<std::vector<std::uint32_t>> found = first_sets(families, all, limit, wanted);
      if (found.size() == wanted || limit == kNever) return found;
    }
  }

 private:
  enum class Kind : std::uint8_t { constant, variable, sum, product };
  struct Gate {
    Kind kind;
    std::uint32_t left;  // Or the variable.
    std::uint32_t right;
    Cost cheapest;          // Of its own models.
    Cost through = kNever;  // Of the root's models that pass through it.
  };
  static constexpr std::uint32_t kFalse = 0;
  static constexpr std::uint32_t kTrue = 1;

  // A variable that is used later stands higher in the circuit, and so it gets a larger element.
  std::uint32_t add(Gate gate) {
    constexpr std::size_t kBytesForAGate = 3 * sizeof(Gate) + sizeof(Cost) + sizeof(Families::Family);
    if (std::has_single_bit(gates_.size())) memory_.resize(2 * gates_.size() * kBytesForAGate);
    for (const std::uint32_t input : {gate.left, gate.right}) {
      if (gate.kind == Kind::variable || gates_[input].kind != Kind::variable || elements_[gates_[input].left] != 0)
        continue;
      elements_[gates_[input].left] = static_cast<std::uint32_t>(variables_.size());
      variables_.push_back(gates_[input].left);
    }
    gates_.push_back(gate);
    return static_cast<std::uint32_t>(gates_.size() - 1);
  }

  void find_costs_through() {
    root_ = add({Kind::product, root_, kTrue, gates_[root_].cheapest, gates_[root_].cheapest});
    for (std::uint32_t number = root_; number > kTrue; --number) {
      const Gate& gate = gates_[number];
      if (gate.kind == Kind::variable || gate.through == kNever) continue;
      for (const std::uint32_t input : {gate.left, gate.right}) {
        const Cost extra = gate.kind == Kind::sum ? gates_[input].cheapest - gate.cheapest : 0;
        gates_[input].through = std::min(gates_[input].through, plus(gate.through, extra));
      }
    }
  }

  Families::Family minimal_sets(Families& families, Cost limit) const {
    std::vector<Families::Family> sets(gates_.size(), Families::kNoSet);
    sets[kTrue] = Families::kEmptySet;
    for (std::uint32_t number = kTrue + 1; number <= root_; ++number) {
      const Gate& gate = gates_[number];
      if (gate.through >= limit) continue;
      sets[number] = gate.kind == Kind::variable ? families.single(elements_[gate.left])
                     : gate.kind == Kind::sum    ? families.unite(sets[gate.left], sets[gate.right])
                                                 : families.join(sets[gate.left], sets[gate.right]);
    }
    return sets[root_];
  }

  // Follows the cheapest way down, and notes each turn that it did not take. The cheapest of those gives the next set.
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> first_sets(const Families& families, Families::Family all,
                                                                   Cost limit, std::size_t wanted) const {
    struct Turn {
      Cost cost;
      Families::Family rest;
      std::uint32_t chosen;  // The last link of the elements before it.
      bool operator<(const Turn& other) const {
        return std::tie(other.cost, other.rest, other.chosen) < std::tie(cost, rest, chosen);
      }
    };
    struct Link {
      Var var;
      std::uint32_t before;
    };
    const std::vector<Families::Node>& nodes = families.nodes();
    std::vector<Cost> cheapest{kNever, 0};
    const auto cost_with = [&](const Families::Node& node) {
      return plus(costs_[variables_[node.element]], cheapest[node.with]);
    };
    for (const Families::Node& node : std::span(nodes).subspan(2))
      cheapest.push_back(std::min(cheapest[node.without], cost_with(node)));
    std::vector<std::vector<std::uint32_t>> found;
    std::vector<Link> links;
    std::priority_queue<Turn> turns;
    Reservation memory(budget_);
    for (turns.push({cheapest[all], all, kNone});
         found.size() < wanted && !turns.empty() && turns.top().cost < limit;) {
      Turn turn = turns.top();
      turns.pop();
      while (turn.rest != Families::kEmptySet) {
        const Families::Node& node = nodes[turn.rest];
        const Cost before = turn.cost - cheapest[turn.rest];
        links.push_back({variables_[node.element], turn.chosen});
        Turn other{plus(before, cheapest[node.without]), node.without, turn.chosen};
        turn = {plus(before, cost_with(node)), node.with, static_cast<std::uint32_t>(links.size() - 1)};
        if (other.cost < turn.cost) std::swap(turn, other);
        if (other.cost < limit) turns.push(other);
      }
      std::vector<std::uint32_t>& set = found.emplace_back();
      for (std::uint32_t link = turn.chosen; link != kNone; link = links[link].before) set.push_back(links[link].var);
      std::ranges::sort(set);
      budget_.check();
      memory.resize(
          3 * (sizeof(Turn) * turns.size() + sizeof(Link) * links.size() + sizeof(decltype(found)) * found.size()));
    }
    return found;
  }

  std::vector<Cost> costs_;  // By variable.
  Budget& budget_;
  Reservation memory_;
  std::vector<Gate> gates_{{Kind::constant, 0, 0, kNever}, {Kind::constant, 0, 0, 0}};
  std::uint32_t root_ = kFalse;
  std::vector<std::uint32_t> elements_;  // By variable.
  std::vector<Var> variables_{kNone};    // By element.
};

}  // namespace

std::vector<std::vector<std::uint32_t>> most_probable_cut_sets(const Model& model,
                                                               std::span<const Number> probabilities,
                                                               std::size_t wanted, const Options& options,
                                                               Budget& budget) {
  return CostedCircuit(model, costs_of(probabilities), options, budget).cheapest_sets(wanted);
}

}  // namespace sumout
