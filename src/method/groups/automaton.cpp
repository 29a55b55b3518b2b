#include "method/groups/automaton.hpp"

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "control/tuning.hpp"

namespace sumout {
namespace {

using Moves = std::array<State, 2>;

// Plain binary decision diagrams, whose nodes are never freed. Once is_void() holds, no result means anything.
class SmallDiagrams {
 public:
  static constexpr std::uint32_t kFalse = 0;
  static constexpr std::uint32_t kTrue = 1;
  static constexpr int kBitsOfANode = 21;
  struct Node {
    std::uint32_t level;
    Moves children;
  };

  explicit SmallDiagrams(Ticks& ticks) : ticks_(ticks) {}

  [[nodiscard]] bool is_void() const {
    return static_cast<double>(choices_.size() + nodes_.size()) > ticks_.tuning().group_diagram_nodes ||
           ticks_.exhausted();
  }
  [[nodiscard]] std::uint32_t child(std::uint32_t node, std::uint32_t level, std::size_t value) const {
    return nodes_[node].level == level ? nodes_[node].children[value] : node;
  }
  std::uint32_t literal(std::uint32_t level, bool positive) {
    return positive ? make(level, kFalse, kTrue) : make(level, kTrue, kFalse);
  }

  std::uint32_t choose(std::uint32_t test, std::uint32_t if_true, std::uint32_t if_false) {
    if (test == kTrue || if_true == if_false) return if_true;
    if (test == kFalse || is_void()) return if_false;
    if (if_true == kTrue && if_false == kFalse) return test;
    ticks_.spend(kTicksOfALookUp);
    if (const auto known = choices_.find(key(test, if_true, if_false)); known != choices_.end()) return known->second;
    const std::uint32_t level = std::min({nodes_[test].level, nodes_[if_true].level, nodes_[if_false].level});
    const auto below = [&](std::size_t value) {
      return choose(child(test, level, value), child(if_true, level, value), child(if_false, level, value));
    };
    const std::uint32_t low = below(0);
    const std::uint32_t result = make(level, low, below(1));
    return choices_[key(test, if_true, if_false)] = result;
  }

  // Removes the variable of this level by "or". `known` holds the results so far, and is empty at first.
  std::uint32_t exists(std::uint32_t level, std::uint32_t root,
                       std::unordered_map<std::uint32_t, std::uint32_t>& known) {
    const auto [top, children] = nodes_[root];
    if (top > level || is_void()) return root;
    if (top == level) return choose(children[0], kTrue, children[1]);
    if (const auto entry = known.find(root); entry != known.end()) return entry->second;
    ticks_.spend(kTicksOfALookUp);
    const std::uint32_t low = exists(level, children[0], known);
    const std::uint32_t result = make(top, low, exists(level, children[1], known));
    return known[root] = result;
  }

  // The levels that the function depends on, in order.
  std::vector<std::uint32_t> levels(std::uint32_t root) {
    std::vector<std::uint32_t> result;
    std::unordered_set<std::uint32_t> seen{kFalse, kTrue};
    for (std::vector<std::uint32_t> open{root}; !open.empty();) {
      const std::uint32_t node = open.back();
      open.pop_back();
      if (!seen.insert(node).second) continue;
      result.push_back(nodes_[node].level);
      open.insert(open.end(), nodes_[node].children.begin(), nodes_[node].children.end());
    }
    ticks_.spend(kTicksOfALookUp * seen.size());
    std::ranges::sort(result);
    result.erase(std::unique(result.begin(), result.end()), result.end());
    return result;
  }

 private:
  static constexpr std::size_t kTicksOfALookUp = 100;

  static std::uint64_t key(std::uint64_t a, std::uint64_t b, std::uint64_t c) {
    assert((a | b | c) >> kBitsOfANode == 0);
    return (a << kBitsOfANode | b) << kBitsOfANode | c;
  }

  std::uint32_t make(std::uint32_t level, std::uint32_t low, std::uint32_t high) {
    if (low == high || is_void()) return low;
    assert(level < nodes_[low].level && level < nodes_[high].level);
    ticks_.spend(kTicksOfALookUp);
    const auto [entry, is_new] = unique_.try_emplace(key(level, low, high), static_cast<std::uint32_t>(nodes_.size()));
    if (is_new) nodes_.push_back({level, {low, high}});
    return entry->second;
  }

  Ticks& ticks_;
  std::vector<Node> nodes_{{kNone, {}}, {kNone, {}}};
  std::unordered_map<std::uint64_t, std::uint32_t> unique_;
  std::unordered_map<std::uint64_t, std::uint32_t> choices_;
};

using FactorsOfVariables = std::map<Var, std::vector<std::uint32_t>>;

// The next variable is the one that shares the most short factors with those just before it.
std::vector<Var> order_by_affinity(const Formula& formula, const FactorsOfVariables& factors_of, Ticks& ticks) {
  constexpr double kFading = 0.7;
  std::map<Var, double> affinities;
  for (const auto& [var, factors] : factors_of) affinities[var] = 1e-9 / static_cast<double>(factors.size());
  std::vector<Var> order;
  while (!affinities.empty()) {
    const Var var = std::ranges::max_element(affinities, {}, [](const auto& entry) { return entry.second; })->first;
    order.push_back(var);
    affinities.erase(var);
    for (auto& entry : affinities) entry.second *= kFading;
    ticks.spend(15 * affinities.size());
    const std::vector<std::uint32_t>& own = factors_of.at(var);
    for (const std::uint32_t factor : own) {
      const auto size = static_cast<double>(formula.factor(factor).size());
      ticks.spend(30 * formula.factor(factor).size());
      for (const Lit lit : formula.factor(factor)) {
        // A variable that is in many factors is near to all others, so it says little about the order.
        if (const auto other = affinities.find(lit.var()); other != affinities.end())
          other->second += 1 / (size * size * static_cast<double>(own.size() * factors_of.at(lit.var()).size()));
      }
    }
  }
  return order;
}

// Removes the hidden variables one by one, the rarest first, each from the conjunction of the diagrams that have it.
std::uint32_t project(SmallDiagrams& diagrams, const Formula& formula, std::span<const std::uint32_t> factors,
                      const FactorsOfVariables& factors_of, std::span<const Var> order) {
  std::map<Var, std::uint32_t> level_of;
  std::vector<std::uint32_t> hidden;
  for (std::uint32_t level = 0; level < order.size(); ++level) {
    level_of[order[level]] = level;
    if (formula.is_hidden(order[level])) hidden.push_back(level);
  }
  std::ranges::stable_sort(hidden, {}, [&](std::uint32_t level) { return factors_of.at(order[level]).size(); });
  std::vector<std::size_t> bucket_of(order.size(), hidden.size());
  for (std::size_t bucket = 0; bucket < hidden.size(); ++bucket) bucket_of[hidden[bucket]] = bucket;
  std::vector<std::uint32_t> buckets(hidden.size() + 1, SmallDiagrams::kTrue);
  const auto put = [&](std::uint32_t diagram) {
    if (diagrams.is_void()) return;
    std::size_t first = hidden.size();
    for (const std::uint32_t level : diagrams.levels(diagram)) first = std::min(first, bucket_of[level]);
    buckets[first] = diagrams.choose(diagram, buckets[first], SmallDiagrams::kFalse);
  };
  for (const std::uint32_t factor : factors) {
    std::uint32_t diagram = SmallDiagrams::kFalse;
    for (const Lit lit : formula.factor(factor)) {
      const std::uint32_t if_true = formula.is_xor(factor)
                                        ? diagrams.choose(diagram, SmallDiagrams::kFalse, SmallDiagrams::kTrue)
                                        : SmallDiagrams::kTrue;
      diagram = diagrams.choose(diagrams.literal(level_of.at(lit.var()), lit.positive()), if_true, diagram);
    }
    put(diagram);
  }
  for (std::size_t bucket = 0; bucket < hidden.size(); ++bucket) {
    std::unordered_map<std::uint32_t, std::uint32_t> known;
    put(diagrams.exists(hidden[bucket], buckets[bucket], known));
  }
  return buckets.back();
}

// Returns the change in the number of states. The upper layer's states keep their numbers and their functions.
std::ptrdiff_t swap_layers(Automaton::Layer& upper, Automaton::Layer& lower, Ticks& ticks) {
  ticks.spend(100 + 150 * std::size_t{upper.states()});
  Automaton::Layer between{upper.var};
  std::map<Moves, State> numbers{{{kNone, kNone}, kNone}};
  for (State state = 0; state < upper.states(); ++state) {
    const Moves old{upper.move(state, 0), upper.move(state, 1)};
    for (const State value : {0, 1}) {
      const auto after = [&](State next) { return next == kNone ? kNone : lower.move(next, value); };
      const auto [entry, is_new] = numbers.try_emplace({after(old[0]), after(old[1])}, between.states());
      if (is_new) between.moves.insert(between.moves.end(), entry->first.begin(), entry->first.end());
      upper.moves[2 * state + value] = entry->second;
    }
  }
  upper.var = lower.var;
  std::swap(between, lower);
  return std::ptrdiff_t{lower.states()} - between.states();
}

}  // namespace

std::optional<Automaton> automaton_of_projection(const Formula& formula, std::span<const std::uint32_t> factors,
                                                 Ticks& ticks) {
  constexpr std::size_t kMostVariables = 1000;  // This bounds the depth of the diagrams' recursion.
  constexpr double kBytesOfANode = 100;
  FactorsOfVariables factors_of;
  for (const std::uint32_t factor : factors) {
    for (const Lit lit : formula.factor(factor)) factors_of[lit.var()].push_back(factor);
    ticks.spend(50 * formula.factor(factor).size());
    if (factors_of.size() > kMostVariables) return std::nullopt;
  }
  Reservation memory(ticks.budget());
  const double most_nodes = ticks.tuning().group_diagram_nodes;
  if (!memory.try_resize(static_cast<std::uint64_t>(kBytesOfANode * most_nodes))) return std::nullopt;
  const std::vector<Var> order = order_by_affinity(formula, factors_of, ticks);
  SmallDiagrams diagrams(ticks);
  const std::uint32_t root = project(diagrams, formula, factors, factors_of, order);
  if (diagrams.is_void()) return std::nullopt;

  Automaton result{root == SmallDiagrams::kFalse, {}};
  std::vector<std::uint32_t> nodes{root};
  std::size_t states = 0;
  for (const std::uint32_t level : diagrams.levels(root)) {
    assert(!formula.is_hidden(order[level]));
    Automaton::Layer& layer = result.layers.emplace_back(Automaton::Layer{order[level]});
    std::map<std::uint32_t, std::uint32_t> numbers{{SmallDiagrams::kFalse, kNone}};
    for (const std::uint32_t node : std::exchange(nodes, {})) {
      for (const std::size_t value : {0, 1}) {
        const auto [entry, is_new] =
            numbers.try_emplace(diagrams.child(node, level, value), static_cast<std::uint32_t>(nodes.size()));
        if (is_new) nodes.push_back(entry->first);
        layer.moves.push_back(entry->second);
      }
    }
    ticks.spend(150 * std::size_t{layer.states()});
    if (static_cast<double>(states += layer.states()) > most_nodes) return std::nullopt;
  }
  assert(nodes.size() == 1 && nodes[0] == (result.is_false ? SmallDiagrams::kFalse : SmallDiagrams::kTrue));
  return result;
}

// A layer goes on in one direction only until the states have grown by half.
void sift(Automaton& automaton, Ticks& ticks) {
  using Layer = Automaton::Layer;
  std::vector<Layer>& layers = automaton.layers;
  std::ptrdiff_t states = 0;
  for (const Layer& layer : layers) states += layer.states();
  std::vector<Var> vars;
  vars.reserve(layers.size());
  for (const Layer& layer : layers) vars.push_back(layer.var);
  for (std::ptrdiff_t before = PTRDIFF_MAX; states < before;) {
    before = states;
    for (const Var var : vars) {
      if (ticks.exhausted()) return;
      auto place = static_cast<std::size_t>(std::ranges::find(layers, var, &Layer::var) - layers.begin());
      std::pair best{states, place};
      const auto move_to = [&](std::size_t goal, bool may_stop) {
        while (place != goal && !(may_stop && 2 * states > 3 * best.first)) {
          const std::size_t upper = place < goal ? place++ : --place;
          states += swap_layers(layers[upper], layers[upper + 1], ticks);
          if (states < best.first) best = {states, place};
        }
      };
      const std::size_t start = place;
      move_to(0, true);
      move_to(start, false);
      move_to(layers.size() - 1, true);
      move_to(best.second, false);
    }
  }
}

}  // namespace sumout
